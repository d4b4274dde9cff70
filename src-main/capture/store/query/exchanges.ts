import { type Exchange, type ExchangeState, MARK_COLORS } from '../../../../src-shared/model/index.ts';
import { damaged } from '../file/errors.ts';
import type { Source } from '../file/open.ts';
import { restoreExchange } from '../file/packing.ts';
import { integer, json, readColumns, text } from './columns.ts';
import { stateSql } from './key-columns.ts';

/** Exchanges read in one step. It is small because their heads can be large. */
export const EXCHANGES_AT_ONCE = 128;

export const WITH_DETAILS = { from: 'exchanges CROSS JOIN details USING (id)', where: 'deleted IS NULL' };

export interface StoredExchange {
  exchange: Exchange;
  operation?: string;
}

/** The exchanges with these ids that exist and are not deleted, in order of id. */
export function readExchanges(source: Source, ids: readonly number[]): StoredExchange[] {
  const state = text(stateSql(source));
  const [found, packed, states, pins, colors, comments, operations, errors] = readColumns(
    source.db,
    [
      integer('id'),
      json('json'),
      state,
      integer('pinned'),
      text('color'),
      text('comment'),
      text('operation'),
      text('reported_error'),
    ],
    { ids },
    WITH_DETAILS,
  );
  return packed.map((stored, row) => {
    const exchange = restoreExchange(stored);
    if (!exchange || exchange.id !== found[row]) throw damaged(source.db.path);
    // The list columns have the last word on what can change after the recording.
    exchange.state = states[row] as ExchangeState;
    set(exchange, 'pinned', pins[row] ? true : undefined);
    set(
      exchange,
      'color',
      MARK_COLORS.find((color) => color === colors[row]),
    );
    set(exchange, 'comment', comments[row] || undefined);
    set(exchange, 'reportedError', errors[row] ?? undefined);
    return { exchange, operation: operations[row] ?? undefined };
  });
}

function set<Key extends 'pinned' | 'color' | 'comment' | 'reportedError'>(
  exchange: Exchange,
  key: Key,
  value: Exchange[Key],
): void {
  if (value !== undefined) exchange[key] = value;
  else if (key in exchange) delete exchange[key];
}

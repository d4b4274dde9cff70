import type { ExchangeSummary } from '../../../src-shared/api/exchange-shapes.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Summary } from '../../capture/store/capture-reader.ts';

export const noSuchExchange = (id: number): UserError =>
  new UserError(`The capture has no exchange ${id}.`, 'not-found');

/** A stored summary as programs get it. Every key is always there, and is `null` where it has no value. */
export function publicSummary(summary: Summary): ExchangeSummary {
  const { id, kind, state, source, method, url, host, protocol, type, size, requestSize, client } = summary;
  return {
    ...{ id, kind, state, source, method, url, host, protocol, type, size, requestSize, client },
    startedAt: new Date(summary.startedAt).toISOString(),
    status: summary.status ?? null,
    error: summary.error ?? null,
    reportedError: summary.reportedError ?? null,
    duration: summary.duration ?? null,
    timings: Object.fromEntries(Object.entries(summary.timings).map(([phase, [, spent]]) => [phase, spent])),
    app: summary.app ?? null,
    mocked: summary.mocked,
    changed: summary.changed,
  };
}

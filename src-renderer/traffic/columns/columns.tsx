import type { ReactNode } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { PHASE_LABELS, splitUrl } from '../../../src-shared/model/index.ts';
import { formatBytes, formatDuration, formatTime } from '../../../src-shared/quantities.ts';
import { WaterfallCell } from '../waterfall/waterfall.tsx';
import { ConnectionCell, type GroupPlace, oneLine, PathCell, StatusCell } from './cells.tsx';
import type { Sizing } from './column-widths.ts';

export interface Column extends Sizing {
  title: string;
  /** The key that it sorts by, where that is not its id. */
  sortKey?: string;
  /** A quantity: aligned right, and sorted with the greatest first. */
  numeric?: boolean;
  muted?: boolean;
  cell(row: Row, place?: GroupPlace): ReactNode;
}

const duration = (ms: number | undefined) => (ms === undefined ? '' : formatDuration(ms));

const phaseColumn = (phase: 'dns' | 'connect' | 'tls' | 'wait'): Column => ({
  id: phase,
  title: PHASE_LABELS[phase],
  width: 70,
  numeric: true,
  cell: (row) => duration(row.timings[phase]?.[1]),
});

/** The built-in columns, in display order. Header columns go before the last. */
export const COLUMNS: readonly Column[] = [
  {
    id: 'connection',
    title: 'Connection',
    width: 96,
    cell: (row, place) => <ConnectionCell row={row} place={place} />,
  },
  { id: 'id', title: 'No.', width: 62, muted: true, cell: (row) => row.id },
  { id: 'startedAt', title: 'Time', width: 94, muted: true, cell: (row) => formatTime(row.startedAt) },
  { id: 'status', title: 'Status', width: 74, cell: (row) => <StatusCell row={row} /> },
  { id: 'method', title: 'Method', width: 74, cell: (row) => oneLine(row.method) },
  {
    id: 'host',
    title: 'Host',
    width: 112,
    share: 0.14,
    muted: true,
    cell: (row) => oneLine(splitUrl(row.url)?.authority ?? row.host),
  },
  { id: 'path', title: 'Path', width: 124, share: 0.29, cell: (row) => <PathCell row={row} /> },
  { id: 'client', title: 'Client', width: 108, muted: true, cell: (row) => row.client },
  { id: 'app', title: 'App', width: 96, muted: true, cell: (row) => oneLine(row.app ?? '') },
  { id: 'type', title: 'Type', width: 76, muted: true, cell: (row) => row.type },
  { id: 'protocol', title: 'Protocol', width: 72, muted: true, yields: 1, cell: (row) => row.protocol },
  {
    id: 'size',
    title: 'Size',
    width: 64,
    numeric: true,
    yields: 3,
    cell: (row) => (row.size > 0 || (row.status && row.state !== 'pending') ? formatBytes(row.size) : ''),
  },
  ...(['dns', 'connect', 'tls', 'wait'] as const).map(phaseColumn),
  { id: 'duration', title: 'Duration', width: 80, numeric: true, cell: (row) => duration(row.duration) },
  {
    id: 'waterfall',
    title: 'Waterfall',
    sortKey: 'startedAt',
    width: 104,
    share: 0.2,
    yields: 2,
    cell: (row) => <WaterfallCell row={row} />,
  },
];

export const isHeaderKey = (id: string): boolean => /^(req|res)\.header\../.test(id);

/** The column for `req.header.NAME` or `res.header.NAME`, whose value is at this index of a row's `headers`. */
export function headerColumn(key: string, index: number): Column {
  const name = key.slice('res.header.'.length);
  return {
    id: key,
    title: key.startsWith('req') ? `${name} (request)` : name,
    width: 130,
    cell: (row) => {
      const value = oneLine(row.headers?.[index] ?? '');
      return <span title={value}>{value}</span>;
    },
  };
}

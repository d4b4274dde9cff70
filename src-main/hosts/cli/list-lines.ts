import type { ExchangeSummary } from '../../../src-shared/api/exchange-shapes.ts';
import { formatBytes, formatDuration } from '../../../src-shared/quantities.ts';
import { printable, safeJson } from './terminal.ts';

const MIN_URL_WIDTH = 30;

/** A row of aligned columns. With a `width`, the URL is cut so that the row fits it. */
function textLine(summary: ExchangeSummary, width?: number): string {
  const { id, method, status, state, size, duration, error } = summary;
  const columns = [
    String(id).padStart(5),
    printable(method).padEnd(7),
    (status === null ? '-' : String(status)).padStart(3),
    formatBytes(size).padStart(8),
    (duration === null ? '-' : formatDuration(duration)).padStart(8),
  ].join('  ');
  const outcome = state === 'done' ? '' : `  (${printable(error ?? state)})`;
  const url = printable(summary.url);
  const room = width ? Math.max(MIN_URL_WIDTH, width - columns.length - outcome.length - 2) : Infinity;
  return `${columns}  ${url.length > room ? `${url.slice(0, room - 1)}…` : url}${outcome}`;
}

function jsonLine(summary: ExchangeSummary): string {
  const { id, kind, state, method, url, host, protocol, type, size, requestSize, client, timings } = summary;
  const { startedAt, status, duration, error } = summary;
  return safeJson({
    ...{ id, kind, state, method, url, host, protocol, type, size, requestSize, client, timings },
    ...{ startedAt, status, duration, error },
  });
}

/** An exchange's line on stdout, with its line break. */
export function listLine(summary: ExchangeSummary, json = false): string {
  const { isTTY, columns } = process.stdout;
  return `${json ? jsonLine(summary) : textLine(summary, isTTY ? columns : undefined)}\n`;
}

import { formatBytes, formatDuration } from '../../../src-shared/quantities.ts';
import type { Summary } from '../../capture/store/capture-reader.ts';
import { printable } from './terminal.ts';

const MIN_URL_WIDTH = 30;

/** A row of aligned columns. With a `width`, the URL is cut so that the row fits it. */
export function textLine(summary: Summary, width?: number): string {
  const { id, method, status, state, size, duration, error } = summary;
  const columns = [
    String(id).padStart(5),
    printable(method).padEnd(7),
    (status === undefined ? '-' : String(status)).padStart(3),
    formatBytes(size).padStart(8),
    (duration === undefined ? '-' : formatDuration(duration)).padStart(8),
  ].join('  ');
  const outcome = state === 'done' ? '' : `  (${printable(error ?? state)})`;
  const url = printable(summary.url);
  const room = width ? Math.max(MIN_URL_WIDTH, width - columns.length - outcome.length - 2) : Infinity;
  return `${columns}  ${url.length > room ? `${url.slice(0, room - 1)}…` : url}${outcome}`;
}

/** `JSON.stringify` leaves these as they are, and a terminal or a reader of lines acts on them. */
const UNESCAPED = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Every key is always there, and is `null` where it has no value. */
export function jsonLine(summary: Summary): string {
  const { id, kind, state, method, url, host, protocol, type, size, requestSize, client } = summary;
  const timings = Object.fromEntries(Object.entries(summary.timings).map(([phase, [, spent]]) => [phase, spent]));
  return JSON.stringify({
    ...{ id, kind, state, method, url, host, protocol, type, size, requestSize, client, timings },
    startedAt: new Date(summary.startedAt).toISOString(),
    status: summary.status ?? null,
    duration: summary.duration ?? null,
    error: summary.error ?? null,
  }).replace(UNESCAPED, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

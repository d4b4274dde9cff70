const BYTE_UNITS = ['kB', 'MB', 'GB', 'TB'];
const grouped = new Intl.NumberFormat('en-US');
const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

/** Three significant digits at most, for a value below 1,000. */
const short = (value: number): string => value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0);

/** `512 B`, `1.50 kB`, `30.0 MB`. A kilobyte is 1,024 bytes, as in filters. */
export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${Math.round(bytes)} B`;
  let value = bytes / 1024;
  let unit = 0;
  while (value >= 999.5 && unit < BYTE_UNITS.length - 1) {
    value /= 1024;
    unit++;
  }
  return `${short(value)} ${BYTE_UNITS[unit]}`;
}

/** `0.4 ms`, `38 ms`, `1.25 s`, `2 min 5 s`, `3 h 10 min`. */
export function formatDuration(ms: number): string {
  if (ms < 0) return `-${formatDuration(-ms)}`;
  if (ms === 0) return '0 ms';
  if (ms < 0.05) return '<0.1 ms';
  if (ms < 9.95) return `${ms.toFixed(1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${short(ms / 1000)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  const minutes = Math.round(seconds / 60);
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** `1,204`, or with a noun `1 exchange` and `1,204 exchanges`. */
export function formatCount(count: number, noun?: string, plural = `${noun}s`): string {
  const digits = grouped.format(count);
  return noun ? `${digits} ${count === 1 ? noun : plural}` : digits;
}

/** The local time of day, as `14:03:27.041`. */
export function formatTime(epochMs: number): string {
  const at = new Date(epochMs);
  return `${pad(at.getHours())}:${pad(at.getMinutes())}:${pad(at.getSeconds())}.${pad(at.getMilliseconds(), 3)}`;
}

/** The local date and time, as `2026-03-09 14:03`. */
export function formatDateTime(epochMs: number): string {
  const at = new Date(epochMs);
  return `${at.getFullYear()}-${pad(at.getMonth() + 1)}-${pad(at.getDate())} ${pad(at.getHours())}:${pad(at.getMinutes())}`;
}

import type { Header } from './head.ts';

/** Whether a field has this name, which must be given in lower case. */
export const isNamed = (header: Header, name: string): boolean =>
  header[0].length === name.length && header[0].toLowerCase() === name;

/** The first value of a field. `name` is in lower case, here and in the other readers. */
export function headerValue(headers: readonly Header[], name: string): string | undefined {
  for (const header of headers) if (isNamed(header, name)) return header[1];
  return undefined;
}

export function headerValues(headers: readonly Header[], name: string): string[] {
  const values: string[] = [];
  for (const header of headers) if (isNamed(header, name)) values.push(header[1]);
  return values;
}

/** The members of a comma-separated field such as `Connection`, in lower case, across its repeats. */
export function headerTokens(headers: readonly Header[], name: string): string[] {
  const tokens: string[] = [];
  for (const header of headers) {
    if (!isNamed(header, name)) continue;
    const value = header[1];
    // `split` is slow even where there is nothing to split, and this runs several times for each request.
    for (const part of value.includes(',') ? value.split(',') : [value]) {
      const token = part.trim().toLowerCase();
      if (token) tokens.push(token);
    }
  }
  return tokens;
}

/** `Content-Type` in lower case and without its parameters, or empty. */
export function mediaType(headers: readonly Header[]): string {
  const value = headerValue(headers, 'content-type') ?? '';
  const end = value.indexOf(';');
  return (end < 0 ? value : value.slice(0, end)).trim().toLowerCase();
}

export function withoutHeaders(headers: readonly Header[], ...names: string[]): Header[] {
  return headers.filter((header) => !names.some((name) => isNamed(header, name)));
}

/** Sets a field. One that exists keeps its place and spelling and loses its repeats; a new one goes last. */
export function withHeader(headers: readonly Header[], name: string, value: string): Header[] {
  const lower = name.toLowerCase();
  const first = headers.findIndex((header) => isNamed(header, lower));
  if (first < 0) return [...headers, [name, value]];
  return headers.flatMap((header, index): Header[] => {
    if (index === first) return [[header[0], value]];
    return isNamed(header, lower) ? [] : [header];
  });
}

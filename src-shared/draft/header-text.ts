import type { DraftHeader } from './draft.ts';

const lineOf = ({ name, value, enabled }: DraftHeader): string => `${enabled === false ? '// ' : ''}${name}: ${value}`;

/** A line for each header. One that is switched off starts with `//`. */
export const headersAsText = (headers: readonly DraftHeader[]): string => headers.map(lineOf).join('\n');

/** A line that is as `before` gave it stays the same header, with its captured bytes. */
export function headersFromText(text: string, before: readonly DraftHeader[]): DraftHeader[] {
  const known = new Map(before.map((header) => [lineOf(header), header]));
  return text.split(/\r?\n/).flatMap((line) => {
    const [, off, name = '', value = ''] = /^\s*(\/\/\s*)?(:?[^:]*):?[ \t]*(.*)$/s.exec(line) ?? [];
    const wire = before.find((header) => header.wire && header.name === name)?.wire;
    return line.trim() ? (known.get(line) ?? { name: name.trim(), value, enabled: !off, ...(wire && { wire }) }) : [];
  });
}

import { oneLine, visible } from './plain-text.ts';

/** Only a run of backticks at least as long as the one that opened it ends code (CommonMark, sections 4.5 and 6.1). */
function fenceFor(text: string, least: number): string {
  let longest = 0;
  for (const [run] of text.matchAll(/`+/g)) longest = Math.max(longest, run.length);
  return '`'.repeat(Math.max(least, longest + 1));
}

/** A block of code that no text can end early. */
export function codeBlock(text: string, language = 'text'): string {
  const shown = visible(text).replace(/\n$/, '');
  const fence = fenceFor(shown, 3);
  return `${fence}${language}\n${shown}\n${fence}`;
}

/** Code inside a line, with the same guarantee. */
export function codeSpan(text: string, limit?: number): string {
  const shown = oneLine(text, limit);
  const fence = fenceFor(shown, 1);
  return fence.length > 1 ? `${fence} ${shown} ${fence}` : `${fence}${shown}${fence}`;
}

/** A table of one row. The cells must be Tapline's own words. */
export const oneRowTable = (columns: [title: string, cell: string][]): string =>
  [columns.map(([title]) => title), columns.map(() => '---:'), columns.map(([, cell]) => cell)]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

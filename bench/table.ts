/** Prints rows as a Markdown table, with the first row as its header. */
export function printTable(title: string, rows: readonly (readonly (string | number)[])[]): void {
  const cells = rows.map((row) => row.map(String));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  const line = (row: string[]): string => `| ${widths.map((width, at) => (row[at] ?? '').padEnd(width)).join(' | ')} |`;
  const [header = [], ...body] = cells;
  console.log(
    ['', title, '', line(header), line(widths.map((width) => '-'.repeat(width))), ...body.map(line)].join('\n'),
  );
}

export const code = (text: string): string => `\`${text}\``;

const row = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

export const table = (titles: string[], rows: string[][]): string =>
  [titles, titles.map(() => '---'), ...rows].map(row).join('\n');

export const list = (items: [term: string, meaning: string][]): string =>
  items.map(([term, meaning]) => `- ${code(term)}: ${meaning}`).join('\n');

export const paragraphs = (...blocks: string[]): string => blocks.filter(Boolean).join('\n\n');

const LEAST = 4000;
const MOST = 16_000;

/**
 * Cuts long text into blocks, at line ends where it can. A browser lays a block out whole, so text that grows then
 * costs only its last block, and one endless word does not take quadratic time. Growth changes no earlier block.
 */
export function textBlocks(text: string): string[] {
  const blocks: string[] = [];
  for (let start = 0; start < text.length; ) {
    const window = text.slice(start, start + MOST);
    let length = window.indexOf('\n', LEAST) + 1 || window.length;
    if (length === MOST && !window.endsWith('\n'))
      length = window.lastIndexOf(' ') + 1 || window.replace(/[\ud800-\udbff]$/, '').length;
    blocks.push(window.slice(0, length));
    start += length;
  }
  return blocks;
}

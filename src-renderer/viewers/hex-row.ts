const hex = (value: number, width: number): string => value.toString(16).padStart(width, '0');

/** One row of a hex dump, with its columns padded to full width. */
export function hexRow(
  offset: number,
  bytes: Uint8Array,
  bodySize: number,
  rowBytes = 16,
): { offset: string; codes: string; text: string } {
  const codes = Array.from(bytes, (byte, i) => (i === rowBytes / 2 ? ' ' : '') + hex(byte, 2));
  const text = Array.from(bytes, (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·'));
  return {
    offset: hex(offset, hex(bodySize, 4).length),
    codes: codes.join(' ').padEnd(rowBytes * 3),
    text: text.join(''),
  };
}

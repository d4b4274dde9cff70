// HTTP/2 by hand, for peers that no library will play. It shares no code with the codec. Text is Latin-1.
export const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
const TYPES = 'DATA HEADERS PRIORITY RST_STREAM SETTINGS PUSH_PROMISE PING GOAWAY WINDOW_UPDATE CONTINUATION'.split(
  ' ',
);
export const [END_STREAM, ACK, END_HEADERS, PADDED, PRIORITY] = [1, 1, 4, 8, 32];

export const uint = (value: number, bytes = 4) =>
  Buffer.from(value.toString(16).padStart(bytes * 2, '0'), 'hex').toString('latin1');
export const numberIn = (text: string) => Buffer.from(text, 'latin1').readUIntBE(0, text.length);

export const frame = (type: string | number, flags: number, id: number, payload = '') =>
  uint(payload.length, 3) +
  uint(typeof type === 'number' ? type : TYPES.indexOf(type), 1) +
  uint(flags, 1) +
  uint(id) +
  payload;

function literal(text: string) {
  if (text.length < 127) return uint(text.length, 1) + text;
  let [length, rest] = ['\x7f', text.length - 127];
  for (; rest >= 128; rest >>= 7) length += uint((rest & 127) | 128, 1);
  return length + uint(rest, 1) + text;
}

/** Fields as HPACK literals. A third member marks one as never indexed. */
export const block = (fields) =>
  fields.map(([name, value, never]) => `${never ? '\x10' : '\0'}${literal(name)}${literal(value)}`).join('');

export function headers(id: number, fields, flags = 0) {
  const pieces = block(fields).match(/.{1,16384}/gs) ?? [''];
  const last = (at: number) => (at === pieces.length - 1 ? END_HEADERS : 0);
  return pieces
    .map((piece, at) =>
      at ? frame('CONTINUATION', last(at), id, piece) : frame('HEADERS', flags | last(at), id, piece),
    )
    .join('');
}

export const data = (id: number, text: string, flags = 0) => frame('DATA', flags, id, text);
export const reset = (id: number, code: number) => frame('RST_STREAM', 0, id, uint(code));
export const windowUpdate = (id: number, increment: number) => frame('WINDOW_UPDATE', 0, id, uint(increment));
export const goaway = (last: number, code: number, debug = '') =>
  frame('GOAWAY', 0, 0, uint(last) + uint(code) + debug);
export const settings = (...pairs: number[][]) =>
  frame('SETTINGS', 0, 0, pairs.map(([id, value]) => uint(id, 2) + uint(value)).join(''));
export const SETTINGS_ACK = frame('SETTINGS', ACK, 0);

export function parseFrames(text: string) {
  const frames = [];
  for (let at = text.startsWith(PREFACE) ? PREFACE.length : 0; at < text.length; ) {
    const end = at + 9 + numberIn(text.slice(at, at + 3));
    const [type, flags] = [text.charCodeAt(at + 3), text.charCodeAt(at + 4)];
    const id = numberIn(text.slice(at + 5, at + 9));
    frames.push({ type: TYPES[type] ?? type, flags, id, payload: text.slice(at + 9, end) });
    at = end;
  }
  return frames;
}

export const request = (path = '/', method = 'GET') => [
  [':method', method],
  [':scheme', 'https'],
  [':authority', 'localhost'],
  [':path', path],
];
export const status = (code = '200') => [[':status', code]];

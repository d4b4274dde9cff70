import { type ByteString, onWire } from '../model/index.ts';

const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|u([\da-fA-F]{1,4})|U([\da-fA-F]{1,8})|c([@-z])|(.))/gs;
const SIMPLE: Record<string, string> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  E: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '?': '?',
};

/** Undoes the backslash escapes of `$'…'` and `printf`. */
export function unescaped(text: ByteString): ByteString {
  return text.replace(ESCAPE, (whole, octal, hex, short, long, control, other) => {
    if (octal || hex) return String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16) & 0xff);
    if (control) return String.fromCharCode(control.charCodeAt(0) & 0x1f);
    const point = Number.parseInt(short ?? long, 16);
    return point <= 0x10ffff ? onWire(String.fromCodePoint(point)) : (SIMPLE[other] ?? whole);
  });
}

import type { ByteString } from './head.ts';

const NOT_ASCII = /[\u0080-\uffff]/;
const SLICE = 8192;
const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function bytesOf(text: ByteString): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function byteStringOf(bytes: Uint8Array): ByteString {
  let text = '';
  for (let i = 0; i < bytes.length; i += SLICE) text += String.fromCharCode(...bytes.subarray(i, i + SLICE));
  return text;
}

/** Wire text as a person reads it: UTF-8 where the bytes are valid as such, otherwise Latin-1. */
export function readable(text: ByteString): string {
  if (!NOT_ASCII.test(text)) return text;
  try {
    return strictUtf8.decode(bytesOf(text));
  } catch {
    return text;
  }
}

/** Typed text as it goes on the wire, in UTF-8. */
export function onWire(text: string): ByteString {
  return NOT_ASCII.test(text) ? byteStringOf(new TextEncoder().encode(text)) : text;
}

export { type Charset, decodeText, detectCharset, encodeText } from './charset.ts';
export { asBuffer, contentCodings, MAX_DECODED_BYTES } from './codings.ts';
export { decodeBody, decodeContent } from './decode.ts';
export { decodeStream } from './decode-stream.ts';
export { encodeContent } from './encode.ts';

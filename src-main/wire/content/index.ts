export { type Charset, type CharsetHints, decodeText, detectCharset, encodeText } from './charset.ts';
export { asBuffer, contentCodings, type DecodeProblem, MAX_DECODED_BYTES } from './codings.ts';
export { type DecodedBody, decodeBody, decodeContent } from './decode.ts';
export { decodeStream } from './decode-stream.ts';
export { encodeContent } from './encode.ts';

/** Controls that no text has. The rest are white space, ESC, and the separators that JSON streams use. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these characters are the subject
const CONTROL = /[\x01-\x08\x0e-\x1a]|\0(?!\s*$|\s*[A-Z]{3,11}\r?\n)/;

/** Whether bytes are not text in any ASCII-based charset. A NUL that ends a STOMP frame counts as text. */
export const isBinary = (bytes: Buffer | string): boolean =>
  CONTROL.test(typeof bytes === 'string' ? bytes : bytes.toString('latin1'));

import type { BodySource } from '../../../capture/decode/body.ts';
import { searchTexts } from '../../../capture/decode/search-texts.ts';
import { contentCodings, decodeContent } from '../../../wire/content/index.ts';

export interface EncodedBody extends Pick<BodySource, 'headers' | 'target' | 'side'> {
  bytes: Uint8Array;
  /** The most that it may decode to. */
  limit: number;
}

/** The texts in which the list's body filters look, for a body that is still in its content encoding. */
export function bodyTexts({ bytes: encoded, limit, ...source }: EncodedBody): string[] {
  const { bytes, warning } = decodeContent(encoded, contentCodings(source.headers), limit);
  return warning || bytes.length === 0 ? [] : searchTexts({ ...source, bytes, partial: false });
}

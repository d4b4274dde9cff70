import { runInNewContext } from 'node:vm';
import type { BodyKind } from '../../../src-shared/api/details.ts';
import { formatJsonBytes } from '../../../src-shared/json/format.ts';
import { asBuffer } from '../../wire/content/index.ts';
import { type Body, jsonOf } from '../decode/body.ts';

/** A body formatted for display, in UTF-8. */
export interface FormattedText {
  bytes: Buffer;
  note?: string;
  messageType?: string;
}

type Beautifiers = typeof import('js-beautify');

/** js-beautify manages about a megabyte a second. */
const MAX_BEAUTIFIED = 4 * 1024 * 1024;
const TIME_LIMIT_MS = 5000;
const OPTIONS = { indent_size: 2, max_preserve_newlines: 2, indent_inner_html: true, extra_liners: [] };

/** XML has none of HTML's special elements. */
const XML_OPTIONS = {
  ...OPTIONS,
  inline: [],
  void_elements: [],
  content_unformatted: [],
  inline_custom_elements: false,
};

const BEAUTIFIERS: Partial<Record<BodyKind, (beautify: Beautifiers, text: string) => string>> = {
  html: (beautify, text) => beautify.html(text, OPTIONS),
  xml: (beautify, text) => beautify.html(text, XML_OPTIONS),
  svg: (beautify, text) => beautify.html(text, XML_OPTIONS),
  css: (beautify, text) => beautify.css(text, OPTIONS),
  javascript: (beautify, text) => beautify.js(text, OPTIONS),
};

/** A body laid out for reading, where its kind has a layout. */
export async function prettify(body: Body): Promise<FormattedText> {
  const bytes = jsonOf(body);
  if (body.kind === 'json' || body.decoded) return { bytes: asBuffer(formatJsonBytes(bytes)) };
  const layOut = BEAUTIFIERS[body.kind];
  if (!layOut) return { bytes };
  if (bytes.length > MAX_BEAUTIFIED) return { bytes, note: 'Code over 4 MB is shown as it was sent.' };
  const { default: beautify } = await import('js-beautify');
  try {
    // Some input makes it crawl, and a script's timeout is the one way to stop a synchronous call.
    const work = () => layOut(beautify, bytes.toString());
    return { bytes: Buffer.from(String(runInNewContext('work()', { work }, { timeout: TIME_LIMIT_MS }))) };
  } catch {
    return { bytes, note: 'This could not be laid out, so it is shown as it was sent.' };
  }
}

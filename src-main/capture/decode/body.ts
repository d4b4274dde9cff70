import { isUtf8 } from 'node:buffer';
import type { BodyKind, BodySummary } from '../../../src-shared/api/details.ts';
import { type Header, headerValue, mediaType } from '../../../src-shared/model/index.ts';
import { type Charset, decodeText, detectCharset } from '../../wire/content/index.ts';
import { fileNameOf } from './file-name.ts';
import { imageTypeOf, kindOf, SNIFFED_BYTES } from './kind.ts';

/** Text up to this size goes to the inspector whole. Larger text stays here and is read in windows. */
export const WHOLE_TEXT_BYTES = 2 * 1024 * 1024;

export interface BodySource {
  /** Without content codings, as far as they could be undone. */
  bytes: Buffer;
  /** The head that describes the bytes. */
  headers: readonly Header[];
  /** The request's target, which names a gRPC method or a file. */
  target: string;
  side: 'request' | 'response';
  /** The bytes are only the start of what was sent. */
  partial: boolean;
  codings?: string[];
  /** For a part of a multipart body: its bytes as they were sent. */
  encoded?: Buffer;
  warning?: string;
}

export interface Body extends BodySource {
  kind: BodyKind;
  charset: Charset;
}

const NOT_TEXT: BodyKind[] = ['image', 'protobuf', 'grpc', 'binary'];

/** Whether a body is shown as text. Any body is, once the user has chosen a charset for it. */
export const isText = ({ kind, charset }: Body): boolean => charset.source === 'override' || !NOT_TEXT.includes(kind);

export function identify(source: BodySource, override?: string): Body {
  const { bytes, headers, partial } = source;
  const charset = detectCharset(bytes, { contentType: headerValue(headers, 'content-type'), override, partial });
  const start = decodeText(bytes.subarray(0, SNIFFED_BYTES), { override: charset.charset }).text;
  return { ...source, charset, kind: kindOf(mediaType(headers), bytes, start) };
}

/** A body's text in UTF-8, which is what the readers here work on. It is rarely a copy. */
export function utf8Of({ bytes, charset: { charset, bom } }: Body): Buffer {
  if (charset === 'utf-8' && isUtf8(bytes)) return bytes.subarray(bom ? 3 : 0);
  return Buffer.from(decodeText(bytes, { override: charset }).text);
}

export function summarize(body: Body, revision: string): BodySummary {
  const { kind, bytes, headers, codings = [], warning } = body;
  const type = imageTypeOf(bytes) ?? mediaType(headers);
  return {
    revision,
    kind,
    mediaType: type,
    size: bytes.length,
    codings,
    charset: isText(body) ? body.charset : undefined,
    warning,
    fileName: fileNameOf(body, type),
    text: isText(body) && bytes.length <= WHOLE_TEXT_BYTES ? utf8Of(body).toString() : undefined,
  };
}

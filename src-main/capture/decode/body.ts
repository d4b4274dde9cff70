import { isUtf8 } from 'node:buffer';
import type { BodyKind, BodySummary } from '../../../src-shared/api/details.ts';
import { type Header, headerValue, mediaType } from '../../../src-shared/model/index.ts';
import { type Charset, decodeText, detectCharset } from '../../wire/content/index.ts';
import { fileNameOf } from './file-name.ts';
import { decodeFormat } from './formats/formats.ts';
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
  /** It is an event or a WebSocket's text message, and so is text whatever control characters it holds. */
  textMessage?: boolean;
  /** For a part of a multipart body: its bytes as they were sent. */
  encoded?: Buffer;
  warning?: string;
}

export interface Body extends BodySource {
  kind: BodyKind;
  charset: Charset;
  /** The body as JSON, where it is in another format that reads so. */
  decoded?: { format: string; json: Buffer };
}

const NOT_TEXT: BodyKind[] = ['image', 'protobuf', 'grpc', 'binary'];

/** Whether a body is shown as text. Any body is, once the user has chosen a charset for it. */
export const isText = ({ kind, charset }: Body): boolean => charset.source === 'override' || !NOT_TEXT.includes(kind);

export function identify(source: BodySource, override?: string): Body {
  const { bytes, headers, partial } = source;
  const charset = detectCharset(bytes, { contentType: headerValue(headers, 'content-type'), override, partial });
  const start = decodeText(bytes.subarray(0, SNIFFED_BYTES), { override: charset.charset }).text;
  const { decoded, problem } = decodeFormat(source);
  const kind = decoded?.format.encodeString ? 'binary' : kindOf(mediaType(headers), bytes, start);
  return {
    ...source,
    charset,
    kind: kind === 'binary' && source.textMessage ? 'text' : kind,
    decoded: decoded && { format: decoded.format.name, json: Buffer.from(decoded.json) },
    warning: source.warning ?? problem,
  };
}

/** What the JSON viewers read of a body. */
export const jsonOf = (body: Body): Buffer => body.decoded?.json ?? utf8Of(body);

/** A body's text in UTF-8, which is what the readers here work on. It is rarely a copy. */
export function utf8Of({ bytes, charset: { charset, bom } }: Body): Buffer {
  if (charset === 'utf-8' && isUtf8(bytes)) return bytes.subarray(bom ? 3 : 0);
  return Buffer.from(decodeText(bytes, { override: charset }).text);
}

export function summarize(body: Body, revision: string): BodySummary {
  const { kind, bytes, headers, codings = [], warning, decoded } = body;
  const readable = isText(body) ? bytes.length <= WHOLE_TEXT_BYTES && utf8Of(body) : decoded?.json;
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
    text: readable && (isText(body) || readable.length <= WHOLE_TEXT_BYTES) ? readable.toString() : undefined,
    format: decoded?.format,
  };
}

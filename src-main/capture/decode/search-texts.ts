import { percentDecode } from '../../../src-shared/form-fields.ts';
import { headerValue, mediaType, readable } from '../../../src-shared/model/index.ts';
import { decodeContent, decodeText } from '../../wire/content/index.ts';
import { frameBytes, frameCodings, isFramed, readFrames } from '../../wire/grpc/frames.ts';
import type { BodySource } from './body.ts';
import { decodeFormat } from './formats/formats.ts';
import { assembleReply, mayBeModelStream } from './models/replies.ts';
import { readMultipart } from './multipart.ts';
import { partSource } from './stored-body.ts';

const MAX_NESTING = 8;
const MAX_FRAME_BYTES = 4 * 1024 * 1024;
const JSON_ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g;
const ESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Text with JSON's string escapes undone, so that `caf\u00e9` reads as `café`. */
const unescapeJson = (text: string): string =>
  text.replace(JSON_ESCAPE, (escaped) =>
    escaped.length > 2
      ? String.fromCharCode(Number.parseInt(escaped.slice(2), 16))
      : (ESCAPED[escaped.charAt(1)] ?? escaped.charAt(1)),
  );

const holdsJson = (type: string, text: string): boolean => /json|event-stream/.test(type) || /^\s*\d*[[{"]/.test(text);

/** The messages of a gRPC, gRPC-Web or Connect body, out of their compression and base64. */
function framesText({ bytes, headers }: BodySource): string {
  let text = '';
  for (const frame of readFrames(frameBytes(bytes, mediaType(headers)))) {
    text += `${decodeContent(frame.bytes, frame.compressed ? frameCodings(headers) : [], MAX_FRAME_BYTES).bytes}\n`;
    if (text.length > MAX_FRAME_BYTES) break;
  }
  return text;
}

/**
 * The texts in which search and the body filters look: first the body as it was written, then each other way in which
 * a viewer reads it.
 */
export function searchTexts(source: BodySource, depth = 0): string[] {
  const { bytes, headers, partial } = source;
  const type = mediaType(headers);
  const {
    text,
    charset,
    source: chosenBy,
  } = decodeText(bytes, { contentType: headerValue(headers, 'content-type'), partial });
  const texts = [text];
  if (type.startsWith('multipart/') && depth < MAX_NESTING) {
    for (const [index, part] of readMultipart(bytes, headers).parts.entries()) {
      texts.push(...part.headers.map(([name, value]) => readable(`${name}: ${value}`)));
      for (const inner of searchTexts(partSource(source, part, index), depth + 1)) texts.push(inner);
    }
  } else if (text.includes('\\') && holdsJson(type, text)) texts.push(unescapeJson(text));
  else if (type.endsWith('x-www-form-urlencoded') && /[%+]/.test(text)) {
    texts.push(percentDecode(text.replaceAll('+', ' '), chosenBy === 'guess' ? undefined : charset));
  } else if (chosenBy === 'guess' && charset !== 'utf-8' && !/^(image|audio|video|font)\//.test(type)) {
    // Binary formats such as protobuf hold their strings in UTF-8.
    texts.push(bytes.toString());
  }
  const decoded = isFramed(type) ? framesText(source) : decodeFormat(source).decoded?.json;
  if (decoded) texts.push(decoded);
  const parts = source.side === 'response' && mayBeModelStream(source) ? assembleReply(source)?.reply.parts : undefined;
  for (const part of parts ?? []) texts.push(part.text);
  for (const inner of [decoded, ...(parts ?? []).map((part) => part.type === 'tool call' && part.text)])
    if (inner && /\\/.test(inner)) texts.push(unescapeJson(inner));
  return texts;
}

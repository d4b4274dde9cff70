import {
  BODY_PARTS,
  type BodyInfo,
  type BodyPart,
  editHead,
  type Header,
  headerValue,
  mediaType,
  onWire,
  type RequestHead,
  type ResponseHead,
  readable,
} from '../../../../src-shared/model/index.ts';
import { contentCodings, decodeText, detectCharset, encodeText } from '../../../wire/content/index.ts';
import { type Entry, headersOf } from '../entry.ts';
import { isBinary } from '../input/binary.ts';
import { editBinaryFormat, isReadableFormat } from './binary-formats.ts';
import { editConversation, type MessagePass } from './conversation.ts';
import { redactHeaders } from './headers.ts';
import { editModelStream } from './model-streams.ts';
import { KnownSecrets, Secrets } from './secrets.ts';
import { redactBodyText, redactParameters } from './text.ts';

/** One pass over everything in an exchange that can hold a secret. Text is as on the wire, a character for a byte. */
interface Pass {
  headers(headers: readonly Header[], inRequest?: boolean): Header[];
  url(url: string): string;
  body(text: string, type: string): string;
}

const LEFT_OUT = {
  code: 'redacted-unreadable',
  message: 'Redaction left out a body or messages that could not be searched for secrets.',
};
const IMAGE_SIGNATURE = /^(\x89PNG|\xff\xd8\xff|GIF8)/;
const MEDIA = /^(image\/(?!svg)|audio\/|video\/|font\/)/;

/** A body with a character for each byte of its text, as UTF-8 if it came as UTF-16 or UTF-32. */
function textOf(bytes: Buffer, contentType?: string): { text: string; wide: boolean; charset: string; bom: boolean } {
  const { charset, bom } = detectCharset(bytes.subarray(0, 4), { contentType });
  const wide = /^(utf-?(16|32)|ucs)/.test(charset);
  const text = wide ? onWire(decodeText(bytes, { contentType }).text) : bytes.toString('latin1');
  return { text, wide, charset, bom };
}

function editBytes(bytes: Buffer, edit: (text: string) => string, contentType?: string): Buffer {
  const { text, wide, charset, bom } = textOf(bytes, contentType);
  const edited = edit(text);
  if (edited === text) return bytes;
  return wide ? encodeText(readable(edited), charset, bom) : Buffer.from(edited, 'latin1');
}

function editBody({ exchange, bytes }: Entry, part: BodyPart, pass: Pass): void {
  const before = bytes[part];
  const info = exchange.bodies[part];
  const headers = headersOf(exchange, part);
  const type = mediaType(headers) || (info?.mediaType ?? '');
  if (!before || !info || (MEDIA.test(type) && isBinary(before))) return;
  const after =
    editBinaryFormat(before, headers, pass.body) ??
    editBytes(
      editModelStream(before, headers, pass.body),
      (text) => pass.body(text, type),
      headerValue(headers, 'content-type'),
    );
  bytes[part] = after;
  exchange.bodies[part] = {
    ...info,
    stored: after.length,
    size: info.decoded || info.missing ? info.size : after.length,
  };
}

function apply(entry: Entry, pass: Pass): void {
  const { exchange } = entry;
  const head = <Head extends RequestHead | ResponseHead>(given: Head): Head => ({
    ...editHead(given),
    headers: pass.headers(given.headers, 'target' in given),
    pseudo: given.pseudo && pass.headers(given.pseudo),
    ...('reason' in given && { reason: pass.body(given.reason, '') }),
    ...('target' in given && {
      target: pass.url(given.target),
      authority: pass.url(`http://${given.authority}`).slice('http://'.length),
    }),
  });
  const prose = (text: string): string => readable(pass.body(onWire(text), ''));
  const sentence = <Part extends { message: string }>(part: Part): Part => ({ ...part, message: prose(part.message) });
  exchange.url = readable(pass.url(onWire(exchange.url)));
  exchange.request = head(exchange.request);
  exchange.forwarded &&= head(exchange.forwarded);
  exchange.response &&= head(exchange.response);
  exchange.original &&= head(exchange.original);
  exchange.interim &&= exchange.interim.map(head);
  exchange.requestTrailers &&= pass.headers(exchange.requestTrailers);
  exchange.responseTrailers &&= pass.headers(exchange.responseTrailers);
  exchange.failure &&= sentence(exchange.failure);
  if (exchange.failure?.hint) exchange.failure.hint = prose(exchange.failure.hint);
  exchange.notes &&= exchange.notes.map(sentence);
  exchange.changes &&= exchange.changes.map((change) => ({
    ...sentence(change),
    ...(change.rule && { rule: { ...change.rule, name: prose(change.rule.name) } }),
  }));
  exchange.comment &&= prose(exchange.comment);
  for (const part of BODY_PARTS) editBody(entry, part, pass);
}

/** Whether a body is text or a format that can be searched, or a picture, sound or font, which holds no fields. */
function isReadable(bytes: Buffer, info: BodyInfo, headers: readonly Header[]): boolean {
  if (!info.decoded && contentCodings(headers).length > 0) return false;
  const type = mediaType(headers) || (info.mediaType ?? '');
  if (MEDIA.test(type) || IMAGE_SIGNATURE.test(bytes.toString('latin1', 0, 4))) return true;
  const inFormat = isReadableFormat(bytes, headers);
  if (inFormat !== undefined) return inFormat;
  if (type.startsWith('multipart/') && bytes.subarray(0, 1024).includes('--')) return true;
  const { text } = textOf(bytes, headerValue(headers, 'content-type'));
  return !isBinary(text) && !type.startsWith('application/grpc-web-text');
}

/** Leaves out the bodies that cannot be searched for secrets: those that are binary or still compressed. */
function dropUnreadable({ exchange, bytes }: Entry): number {
  let dropped = 0;
  for (const part of BODY_PARTS) {
    const info = exchange.bodies[part];
    const body = bytes[part];
    if (!info || !body?.length || isReadable(body, info, headersOf(exchange, part))) continue;
    bytes[part] = undefined;
    exchange.bodies[part] = { size: info.size, stored: 0, missing: 'absent' };
    dropped++;
  }
  return dropped;
}

/**
 * Takes the secrets out of an entry whose bodies are decoded, in place, and says how many there were. Those that it
 * names are added to `known`. `gathering` is for the reading that comes before an export, which decides placeholders.
 * Without `copies`, only what is named is taken out, which is enough to learn the secrets.
 */
export function redactEntry(entry: Entry, known = new KnownSecrets(), gathering = false, copies = true): number {
  const secrets = new Secrets(known, gathering ? entry.exchange.id : undefined);
  const byName: Pass = {
    headers: (headers, inRequest) => redactHeaders(headers, secrets, inRequest),
    url: (url) => redactParameters(url, secrets),
    body: (text, type) => redactBodyText(text, type, secrets),
  };
  const withoutCopies = (text: string): string => secrets.withoutCopies(text);
  const byValue: Pass = {
    headers: (headers) => headers.map(([name, value]) => [name, withoutCopies(value)]),
    url: withoutCopies,
    body: withoutCopies,
  };
  let dropped = dropUnreadable(entry);
  apply(entry, byName);
  // Messages may not fit in memory, so they are read once to find their secrets and edited as they are read again.
  const { messages } = entry;
  const both: MessagePass = {
    headers: (headers) => byValue.headers(byName.headers(headers)),
    body: (text, type) => withoutCopies(byName.body(text, type)),
    secret: (value) => secrets.remove(value),
  };
  const editOther = (bytes: Buffer): Buffer => editBytes(bytes, (text) => both.body(text, ''));
  const edited = (leftOut?: () => void) => editConversation(entry.exchange, messages, both, editOther, leftOut);
  for (const _ of edited(() => dropped++));
  entry.messages = { [Symbol.iterator]: () => edited() };
  if (copies && known.values.size > 0) apply(entry, byValue);
  if (dropped > 0) entry.exchange.notes = [...(entry.exchange.notes ?? []), LEFT_OUT];
  return secrets.count + dropped;
}

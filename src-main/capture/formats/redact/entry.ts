import {
  BODY_PARTS,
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
import { asBuffer, contentCodings, decodeText, detectCharset, encodeText } from '../../../wire/content/index.ts';
import { type Entry, headersOf } from '../entry.ts';
import { redactHeaders } from './headers.ts';
import { Secrets } from './secrets.ts';
import { redactBodyText, redactParameters } from './text.ts';

/** One pass over everything in an exchange that can hold a secret. Text is as on the wire, a character for a byte. */
interface Pass {
  headers(headers: readonly Header[]): Header[];
  url(url: string): string;
  body(text: string, type: string): string;
}

const MEDIA = /^(image\/(?!svg)|audio\/|video\/|font\/)/;

function editBytes(bytes: Buffer, edit: (text: string) => string, contentType?: string): Buffer {
  const { charset, bom } = detectCharset(bytes.subarray(0, 4), { contentType });
  const wide = /^(utf-?(16|32)|ucs)/.test(charset);
  const text = wide ? onWire(decodeText(bytes, { contentType }).text) : bytes.toString('latin1');
  const edited = edit(text);
  if (edited === text) return bytes;
  return wide ? encodeText(readable(edited), charset, bom) : Buffer.from(edited, 'latin1');
}

function editBody({ exchange, bytes }: Entry, part: BodyPart, pass: Pass): void {
  const before = bytes[part];
  const info = exchange.bodies[part];
  const headers = headersOf(exchange, part);
  const type = mediaType(headers) || (info?.mediaType ?? '');
  if (!before || !info || MEDIA.test(type)) return;
  const after = editBytes(before, (text) => pass.body(text, type), headerValue(headers, 'content-type'));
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
    headers: pass.headers(given.headers),
    pseudo: given.pseudo && pass.headers(given.pseudo),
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
  exchange.notes &&= exchange.notes.map(sentence);
  exchange.changes &&= exchange.changes.map(sentence);
  exchange.comment &&= prose(exchange.comment);
  for (const part of BODY_PARTS) editBody(entry, part, pass);
  for (const message of entry.messages) {
    const data = editBytes(asBuffer(message.data), (text) => pass.body(text, ''));
    message.size += data.length - message.data.length;
    message.data = data;
  }
}

/** A body that is still compressed cannot be searched, so it goes whole. */
function dropUnreadable({ exchange, bytes }: Entry): number {
  let dropped = 0;
  for (const part of BODY_PARTS) {
    const info = exchange.bodies[part];
    if (!info || info.decoded || !bytes[part]?.length || contentCodings(headersOf(exchange, part)).length === 0)
      continue;
    bytes[part] = undefined;
    exchange.bodies[part] = { size: info.size, stored: 0, missing: 'absent' };
    dropped++;
  }
  return dropped;
}

/** Takes the secrets out of an entry whose bodies are decoded, in place, and says how many there were. */
export function redactEntry(entry: Entry): number {
  const secrets = new Secrets();
  const dropped = dropUnreadable(entry);
  apply(entry, {
    headers: (headers) => redactHeaders(headers, secrets),
    url: (url) => redactParameters(url, secrets),
    body: (text, type) => redactBodyText(text, type, secrets),
  });
  const withoutEchoes = (text: string): string => secrets.withoutEchoes(text);
  if (secrets.count > 0) {
    apply(entry, {
      headers: (headers) => headers.map(([name, value]) => [name, withoutEchoes(value)]),
      url: withoutEchoes,
      body: withoutEchoes,
    });
  }
  return secrets.count + dropped;
}

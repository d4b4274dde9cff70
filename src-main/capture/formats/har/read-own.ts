import { BODY_PARTS, type Exchange, type Header, onWire } from '../../../../src-shared/model/index.ts';
import type { Entry, Link } from '../entry.ts';
import { locate, splitPseudo } from '../foreign/heads.ts';
import { countOf, type Fields, fieldsOf, listOf, textOf } from '../input/loose.ts';
import { type Extension, extension } from './extension.ts';
import { readMessages } from './messages.ts';
import { withRaw } from './raw-head.ts';

function exactHeaders(value: unknown): Header[] {
  return listOf(value).map((item): Header => {
    const { name, value, _latin1 } = fieldsOf(item);
    const wire = (text = ''): string => (_latin1 === true && !/[\u0100-\uffff]/.test(text) ? text : onWire(text));
    return [wire(textOf(name)), wire(textOf(value))];
  });
}

function exactBytes(content: unknown): Buffer | undefined {
  const { text, encoding } = fieldsOf(content);
  return typeof text === 'string' && text ? Buffer.from(text, encoding === 'base64' ? 'base64' : 'utf8') : undefined;
}

/** Brings the sizes into line with the bytes, since the file may have been edited. */
function reconcile({ bodies }: Exchange, bytes: Entry['bytes']): void {
  for (const part of BODY_PARTS) {
    const stored = bytes[part]?.length ?? 0;
    const info = bodies[part];
    if (stored === (info?.stored ?? 0)) continue;
    bodies[part] =
      info && stored === 0 ? { size: info.size, stored, missing: 'absent' } : { size: stored, stored, decoded: true };
  }
}

function linkOf(link: Extension['client'], side: 'client' | 'origin', openedAt: number): Link | undefined {
  return link && { key: link.key, facts: link.facts ?? { side, openedAt, timings: {} } };
}

/** Restores an entry that Tapline wrote. Gives `undefined` for any other, or for one from a later format. */
export function readOwnEntry(entry: Fields): Entry | undefined {
  const own = entry._tapline === undefined ? undefined : extension.safeParse(entry._tapline).data;
  const sent = fieldsOf(entry.request);
  if (!own || typeof sent.url !== 'string' || typeof sent.method !== 'string') return undefined;
  const received = fieldsOf(entry.response);
  const { startedAt, state } = own.exchange;
  const headers = exactHeaders(sent.headers);
  const located = locate(sent.method, sent.url, headers);
  const request = {
    method: sent.method,
    ...(own.request.address ?? located.address),
    version: textOf(sent.httpVersion) ?? '',
    ...splitPseudo(headers),
  };
  const response = own.response && {
    status: countOf(received.status) ?? 0,
    reason: own.response.reason ?? onWire(textOf(received.statusText) ?? ''),
    version: textOf(received.httpVersion) ?? '',
    headers: exactHeaders(received.headers),
    pseudo: own.response.pseudo,
  };
  const messages = readMessages(entry, startedAt);
  const exchange: Exchange = {
    ...own.exchange,
    state: state === 'pending' ? 'interrupted' : state,
    url: own.request.url ?? located.url,
    request: withRaw(request, own.request.raw),
    response: response && withRaw(response, own.response?.raw),
    comment: textOf(entry.comment),
    messageCount: messages.length || undefined,
  };
  const bytes = {
    request: exactBytes(sent.postData),
    response: exactBytes(received.content),
    forwarded: exactBytes(own.forwardedBody),
    original: exactBytes(own.originalBody),
  };
  reconcile(exchange, bytes);
  const client = linkOf(own.client, 'client', startedAt);
  return { exchange, bytes, messages, client, origin: linkOf(own.origin, 'origin', startedAt) };
}

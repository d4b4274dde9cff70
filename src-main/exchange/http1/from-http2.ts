import { randomBytes } from 'node:crypto';
import {
  connectProtocol,
  editHead,
  type Header,
  type Http2Field,
  type RequestHead,
} from '../../../src-shared/model/index.ts';
import { excerpt, isToken } from '../../wire/http1/fields.ts';
import type { Body } from '../body.ts';
import { ExchangeError } from '../exchange-error.ts';

/**
 * Why fields that arrived over HTTP/2 cannot be written as HTTP/1, where they could split or reframe the message
 * (RFC 9113 section 8.2.1). It is a clause, or nothing if they can.
 */
export function unsafeField(headers: readonly Http2Field[]): string | undefined {
  let length: string | undefined;
  for (const field of headers) {
    if (!field.received) continue;
    const [name, value] = field;
    if (!isToken(name)) return `it has a field named ${excerpt(name)}`;
    if (/[\r\n\0]/.test(value)) return `its ${excerpt(name)} has a line break or a NUL`;
    if (/^transfer-encoding$/i.test(name)) return 'it has a transfer-encoding';
    if (!/^content-length$/i.test(name)) continue;
    length ??= value;
    if (length !== value || !/^[ \t]*\d{1,15}[ \t]*$/.test(value)) return 'its content-length is not one number';
  }
  return undefined;
}

/** `unsafeField`, for a request with its method, target and authority. */
export function unsafeRequest({ method, target, authority, headers }: RequestHead): string | undefined {
  if (!isToken(method)) return `its method is ${excerpt(method)}`;
  if (/[\0- \x7f]/.test(target) || (!target && method !== 'CONNECT')) return `its path is ${excerpt(target)}`;
  if (/[\0- \x7f]/.test(authority)) return `its authority is ${excerpt(authority)}`;
  return unsafeField(headers);
}

/** Cuts a body that belies its `content-length`. HTTP/1 would read a surplus as the next message, or wait for the rest. */
export function holdToLength(body: Body, length: number, sender: 'client' | 'origin'): void {
  let size = 0;
  const cut = (how: string): void => {
    const message = `The ${sender}'s body is ${how} than its content-length, which HTTP/1.1 cannot carry.`;
    body.cancel(new ExchangeError(sender === 'client' ? 'bad-request' : 'bad-response', sender, message));
  };
  body.observe({
    write(bytes) {
      size += bytes.length;
      if (size > length) cut('longer');
    },
    end: () => sender === 'client' && size < length && cut('shorter'),
  });
}

/** An extended CONNECT as the `Upgrade` that HTTP/1.1 uses for it (RFC 8441 section 5). Another request stays as it is. */
export function asUpgrade(head: RequestHead): RequestHead {
  const protocol = connectProtocol(head);
  if (!protocol) return head;
  const key: Header[] = protocol === 'websocket' ? [['Sec-WebSocket-Key', randomBytes(16).toString('base64')]] : [];
  return editHead(head, {
    method: 'GET',
    headers: [['Connection', 'Upgrade'], ['Upgrade', protocol], ...key, ...head.headers],
  });
}

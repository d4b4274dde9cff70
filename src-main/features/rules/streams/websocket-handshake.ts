import {
  connectProtocol,
  type Header,
  headerTokens,
  headerValue,
  isNamed,
  type RequestHead,
  type ResponseHead,
} from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { responseHead } from '../../../exchange/answer.ts';
import { acceptKey } from '../../../wire/websocket/handshake.ts';

/** Whether a request opens a WebSocket, by an upgrade or by HTTP/2's extended CONNECT (RFC 8441). */
export const asksForWebSocket = (head: RequestHead): boolean =>
  connectProtocol(head) === 'websocket' || headerTokens(head.headers, 'upgrade').includes('websocket');

/** Accepts a WebSocket, with no extensions. It takes `protocol` if the client offers it, and else the client's first. */
export function acceptWebSocket({ method, headers }: RequestHead, protocol?: string): ResponseHead {
  const offered = headers
    .filter((header) => isNamed(header, 'sec-websocket-protocol'))
    .flatMap(([, value]) => value.split(',').map((name) => name.trim()));
  const chosen = offered.find((name) => name === protocol) ?? offered[0];
  const agreed: Header[] = chosen ? [['Sec-WebSocket-Protocol', chosen]] : [];
  if (method === 'CONNECT') return responseHead(200, agreed);
  const key = headerValue(headers, 'sec-websocket-key');
  if (!key) throw new UserError('The request for a WebSocket has no Sec-WebSocket-Key.');
  return responseHead(101, [
    ['Upgrade', 'websocket'],
    ['Connection', 'Upgrade'],
    ['Sec-WebSocket-Accept', acceptKey(key)],
    ...agreed,
  ]);
}

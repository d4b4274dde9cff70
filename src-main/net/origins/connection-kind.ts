import { connectProtocol, headerTokens, mediaType } from '../../../src-shared/model/index.ts';
import type { Request } from '../../exchange/request.ts';
import type { DialOptions } from './dialer.ts';

/** The kind of connection that a request needs. Connections of different kinds are never exchanged. */
export interface ConnectionKind {
  kind: 'usual' | 'cleartext-http2' | 'upgrade';
  options: DialOptions;
}

/**
 * HTTP/2 has no `Upgrade`, so that needs a connection on which it was not offered. An upstream proxy passes neither a
 * WebSocket nor cleartext HTTP/2 as an ordinary request, so those need a tunnel.
 */
export function connectionKindOf(
  { head, destination }: Request,
  options: DialOptions,
  priorKnowledge = false,
): ConnectionKind {
  const cleartext = destination.scheme === 'http';
  const grpc = cleartext && head.version === 'HTTP/2' && mediaType(head.headers).startsWith('application/grpc');
  if (cleartext && (priorKnowledge || grpc)) return { kind: 'cleartext-http2', options: { ...options, tunnel: true } };
  // A client that speaks cleartext HTTP/2 made no ALPN offer to follow, and gRPC needs HTTP/2 at a TLS origin too.
  if (priorKnowledge && head.pseudo && !options.alpn.includes('h2'))
    return { kind: 'usual', options: { ...options, alpn: ['h2', 'http/1.1'] } };

  // On HTTP/2 that field asks for nothing, and passes like any other.
  const upgrades = head.pseudo ? [] : headerTokens(head.headers, 'upgrade');
  const apart = cleartext
    ? !options.tunnel && (upgrades.includes('websocket') || connectProtocol(head) !== undefined)
    : options.alpn.includes('h2') && upgrades.length > 0;
  return apart
    ? { kind: 'upgrade', options: { ...options, alpn: ['http/1.1'], tunnel: true } }
    : { kind: 'usual', options };
}

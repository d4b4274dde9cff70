import { randomBytes } from 'node:crypto';
import { type Draft, isOn } from '../../../src-shared/draft/draft.ts';
import { isWebSocketUrl } from '../../../src-shared/draft/websocket.ts';

const asHttp = (url: string): string => url.replace(/^\s*ws/i, 'http');

/** A draft for a `ws://` or `wss://` URL as its opening handshake (RFC 6455 section 4.1). Its own headers stand. */
export function asHandshake(draft: Draft): Draft {
  if (!isWebSocketUrl(draft.url)) return draft;
  const { url, headers, original, settings } = draft;
  const given = new Set(headers.filter(isOn).map(({ name }) => name.toLowerCase()));
  const needed = [
    { name: 'Connection', value: 'Upgrade' },
    { name: 'Upgrade', value: 'websocket' },
    { name: 'Sec-WebSocket-Version', value: '13' },
    { name: 'Sec-WebSocket-Key', value: randomBytes(16).toString('base64') },
  ];
  return {
    ...draft,
    url: asHttp(url),
    headers: [...headers, ...needed.filter(({ name }) => !given.has(name.toLowerCase()))],
    original: original && { ...original, url: asHttp(original.url) },
    settings: { ...settings, protocol: 'http1' },
  };
}

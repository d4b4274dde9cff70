import { createHash } from 'node:crypto';

const ACCEPT_SALT = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** The `Sec-WebSocket-Accept` that answers a `Sec-WebSocket-Key` (RFC 6455 section 1.3). */
export const acceptKey = (key: string): string =>
  createHash('sha1').update(`${key}${ACCEPT_SALT}`, 'latin1').digest('base64');

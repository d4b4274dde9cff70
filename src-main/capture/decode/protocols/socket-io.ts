import { asBuffer } from '../../../wire/content/index.ts';
import { readEngineIo } from '../engine-io.ts';
import type { Protocol, Recognizer } from './protocol.ts';

const SOCKET_IO: Protocol = {
  name: 'Socket.IO',
  read: ({ type, data }) =>
    type === 'binary' ? { name: 'attachment', payload: asBuffer(data) } : readEngineIo(asBuffer(data).toString()),
};

export const socketIo: Recognizer = ({ kind, request }) =>
  kind === 'websocket' && /[?&]EIO=\d/.test(request.target) ? SOCKET_IO : undefined;

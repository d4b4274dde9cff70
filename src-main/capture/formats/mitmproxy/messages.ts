import type { Message } from '../../../../src-shared/model/index.ts';
import { countOf, type Fields, listOf } from '../input/loose.ts';
import { bytesOf, timeOf } from './fields.ts';

/** Codes that stand for a close frame with no code, and for no close frame (RFC 6455 §7.4.1). */
const NO_CODE = 1005;
const NO_FRAME = 1006;

function closeOf(socket: Fields, at: number): Message[] {
  const code = countOf(socket.close_code);
  if (!code || code === NO_FRAME || code > 0xffff) return [];
  const parts = code === NO_CODE ? [] : [Buffer.from([code >> 8, code & 0xff]), bytesOf(socket.close_reason)];
  const data = Buffer.concat(parts);
  const from = socket.closed_by_client === true || socket.close_sender === 'client' ? 'client' : 'origin';
  return [{ from, at: timeOf(socket.timestamp_end) ?? at, type: 'close', data, size: data.length }];
}

/** The messages of a flow's `websocket`, or of the separate record that formats before 12 have. */
export function webSocketMessages(socket: Fields, startedAt: number): Message[] {
  const messages = listOf(socket.messages).map((item): Message => {
    const [opcode, fromClient, content, time, dropped, injected] = listOf(item);
    const data = bytesOf(content);
    return {
      from: fromClient === true ? 'client' : 'origin',
      at: timeOf(time) ?? startedAt,
      type: opcode === 2 ? 'binary' : 'text',
      data,
      size: data.length,
      dropped: dropped === true || undefined,
      injected: injected === true || undefined,
    };
  });
  return [...messages, ...closeOf(socket, messages.at(-1)?.at ?? startedAt)];
}

/** All that one side of a raw TCP flow sent. */
export function streamBytes(flow: Fields, fromClient: boolean): Buffer {
  const messages = listOf(flow.messages).map(listOf);
  return Buffer.concat(messages.flatMap(([side, content]) => (side === fromClient ? [bytesOf(content)] : [])));
}

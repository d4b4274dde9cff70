import { readEngineIo } from '../engine-io.ts';
import { JsonValue } from '../json-value.ts';
import { type BodyFormat, FormatError } from './format.ts';

/** Engine.IO 4 puts a record separator between packets, and Engine.IO 3 puts each one's length before it. */
function packetsOf(text: string): string[] {
  if (!/^\d+:/.test(text)) return text.split('\x1e');
  const packets: string[] = [];
  const length = /(\d+):/y;
  while (length.lastIndex < text.length) {
    const found = length.exec(text);
    if (!found) throw new FormatError('a packet has no length');
    packets.push(text.slice(length.lastIndex, length.lastIndex + Number(found[1])));
    length.lastIndex += Number(found[1]);
  }
  return packets;
}

function packetJson(packet: string): string {
  const { name, subject, payload } = packet.startsWith('b')
    ? { name: 'attachment', subject: 'base64', payload: Buffer.from(packet.slice(1)) }
    : readEngineIo(packet);
  const head = JSON.stringify({ name, subject });
  if (payload.length === 0) return head;
  const data = JsonValue.of(payload).valid ? payload.toString() : JSON.stringify(payload.toString());
  return `${head.slice(0, -1)},"data":${data}}`;
}

/** The packets that Socket.IO sends in HTTP bodies, before it upgrades to a WebSocket or where it cannot. */
export const socketIoPolling: BodyFormat = {
  name: 'Socket.IO',
  labels: ({ target }) => /[?&]EIO=\d/.test(target) && target.includes('transport=polling'),
  toJson(bytes) {
    const text = bytes.toString();
    // A server acknowledges a POST with `ok`, and refuses one with plain JSON.
    if (text === 'ok') return { json: '"ok"' };
    if (text.startsWith('{')) return { json: text };
    return { json: `[${packetsOf(text).map(packetJson).join()}]` };
  },
};

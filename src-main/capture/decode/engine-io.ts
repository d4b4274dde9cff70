import { FormatError } from './formats/format.ts';
import { JsonValue } from './json-value.ts';
import type { Named } from './protocols/protocol.ts';

const ENGINE_TYPES = ['open', 'close', 'ping', 'pong', 'message', 'upgrade', 'noop'];
const SOCKET_TYPES = ['connect', 'disconnect', 'event', 'ack', 'connect error', 'event', 'ack'];
/** The type, the number of attachments, the namespace and the id that an acknowledgement will carry. */
const HEAD = /^([0-6])(?:(\d+)-)?(?:(\/[^,]*),?)?(\d+)?/;

/** The package's own parser gives JavaScript values, which round 64-bit numbers, and holds binary events back. */
function readSocketIo(text: string): Named {
  const head = HEAD.exec(text);
  if (!head) return { name: 'message', payload: Buffer.from(text) };
  const [{ length }, type, attachments, namespace, id] = head;
  const name = SOCKET_TYPES[Number(type)] ?? '';
  const payload = Buffer.from(text.slice(length));
  const data = JsonValue.of(payload);
  if (payload.length > 0 && !data.valid) throw new FormatError('its data is not JSON');
  const subject = [namespace, id && `#${id}`].filter(Boolean).join(' ') || undefined;
  const facts = attachments ? [`Attachments that follow: ${attachments}`] : [];
  if (name !== 'event') return { name, subject, payload, facts };
  const [event, ...rest] = data.items;
  if (!event?.text) throw new FormatError('its event has no name');
  const values = rest.map(({ source }) => source).join();
  return { name: event.text, subject, facts, payload: Buffer.from(rest.length > 1 ? `[${values}]` : values) };
}

/** One Engine.IO packet, and the Socket.IO packet inside it. */
export function readEngineIo(text: string): Named {
  const name = /^\d/.test(text) ? ENGINE_TYPES[Number(text[0])] : undefined;
  if (!name) throw new FormatError('it does not start with a packet type');
  return name === 'message' ? readSocketIo(text.slice(1)) : { name, payload: Buffer.from(text.slice(1)) };
}

import { isUtf8 } from 'node:buffer';
import { generate, type IPublishPacket, type Packet, type Parser, parser } from 'mqtt-packet';
import { asBuffer } from '../../../wire/content/index.ts';
import { FormatError } from '../formats/format.ts';
import type { Named, PacketEditor, Recognizer } from './protocol.ts';

/** A CONNECT up to its protocol level, in Latin-1. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these bytes are the subject
const CONNECT = /^\x10[\x80-\xff]{0,3}[\0-\x7f]\0(?:\x04MQTT|\x06MQIsdp)(.)/s;
/** What the parser puts on every packet, from its fixed header. */
const FIXED = new Set(['cmd', 'retain', 'qos', 'dup', 'length', 'topic', 'payload']);

/** The fixed header holds the length of the rest, seven bits to a byte (MQTT 5.0, section 2.1.4). */
function packetLength(start: Buffer): number | undefined {
  let rest = 0;
  for (let at = 1; at < 5; at++) {
    const byte = start[at];
    if (byte === undefined) return undefined;
    rest += (byte & 0x7f) * 128 ** (at - 1);
    if (byte < 0x80) return at + 1 + rest;
  }
  return 5;
}

/** Parses whole packets, one at a time. A parser is costly to make, so it is replaced only after a fault. */
function packetParser(protocolVersion: number): (bytes: Buffer) => Packet {
  const results: (Packet | Error)[] = [];
  const keep = (result: Packet | Error): number => results.push(result);
  let current: Parser | undefined;
  return (bytes) => {
    current ??= parser({ protocolVersion }).on('packet', keep).on('error', keep);
    let unread = 0;
    try {
      unread = current.parse(bytes);
    } catch {
      keep(new Error('its fields run past its end'));
    }
    const result = results.splice(0).at(-1) ?? new Error('it ends too soon');
    // A CONNECT sets the parser's protocol level.
    if (result instanceof Error || unread > 0 || result.cmd === 'connect') current = undefined;
    if (result instanceof Error)
      throw new FormatError(result.message.replace(/^[A-Z](?=[a-z])/, (c) => c.toLowerCase()));
    return result;
  };
}

function fieldsJson(fields: object): string {
  return JSON.stringify(fields, function (this: Record<string, unknown>, key: string, value: unknown) {
    const given = this[key];
    if (!Buffer.isBuffer(given)) return value;
    return isUtf8(given) ? given.toString() : `h'${given.toString('hex')}'`;
  });
}

function published({ topic, payload, qos, retain, dup, messageId, properties = {} }: IPublishPacket): Named {
  const facts = [
    `QoS ${qos}`,
    retain && 'Retained',
    dup && 'Duplicate',
    messageId !== undefined && `Packet id ${messageId}`,
    ...Object.entries(properties).map(([name, value]) => `${name} ${fieldsJson([value]).slice(1, -1)}`),
  ];
  return {
    name: 'PUBLISH',
    subject: topic || `alias ${properties.topicAlias}`,
    payload: Buffer.from(payload),
    mediaType: properties.contentType,
    facts: facts.filter((fact) => typeof fact === 'string'),
  };
}

function named(packet: Packet): Named {
  if (packet.cmd === 'publish') return published(packet);
  const fields = Object.entries(packet).filter(([key]) => !FIXED.has(key));
  return {
    name: packet.cmd.toUpperCase(),
    subject: subjectOf(packet),
    payload: Buffer.from(fields.length > 0 ? fieldsJson(Object.fromEntries(fields)) : ''),
  };
}

function subjectOf(packet: Packet): string | undefined {
  if (packet.cmd === 'connect') return packet.clientId;
  if (packet.cmd === 'subscribe') return packet.subscriptions.map(({ topic }) => topic).join(', ');
  return packet.cmd === 'unsubscribe' ? packet.unsubscriptions.join(', ') : undefined;
}

/** Edits every string and run of bytes among a packet's fields, in place, and says whether any changed. */
function editFields(fields: object, editor: PacketEditor, listName?: string): boolean {
  const { properties }: Partial<IPublishPacket> = fields;
  let changed = false;
  for (const [key, value] of Object.entries(fields) as [string, unknown][]) {
    const name = listName ?? key;
    let edited = value;
    if (Buffer.isBuffer(value))
      edited = /^(password|authenticationData)$/.test(name)
        ? editor.secret(value)
        : editor.payload(value, name === 'payload' ? properties?.contentType : undefined);
    else if (typeof value === 'string') edited = editor.field(name, value);
    else if (typeof value === 'object' && value)
      changed = editFields(value, editor, Array.isArray(value) ? name : undefined) || changed;
    changed ||= edited !== value;
    Object.assign(fields, { [key]: edited });
  }
  return changed;
}

export const mqtt: Recognizer = (_handshake, opening) => {
  const level = CONNECT.exec(opening.toString('latin1'))?.[1];
  if (level === undefined) return undefined;
  // A bridge sets the top bit.
  const protocolVersion = level.charCodeAt(0) & 0x7f;
  const parse = packetParser(protocolVersion);
  return {
    name: 'MQTT',
    packetLength,
    read: ({ data }) => named(parse(asBuffer(data))),
    edit(bytes, editor) {
      const packet = parse(bytes);
      if (!editFields(packet, editor)) return bytes;
      try {
        return generate(packet, { protocolVersion });
      } catch {
        throw new FormatError('it cannot be written again');
      }
    },
  };
};

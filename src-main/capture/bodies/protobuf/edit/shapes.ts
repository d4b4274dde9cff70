import protobuf from 'protobufjs';
import { nameOf } from '../schema.ts';
import { CONTROL } from '../wire.ts';
import { type Json, JsonNumber } from './json.ts';
import { editMessage, type FieldShape, type MessageShape, readMessage } from './message.ts';
import { type Payload, WIRE } from './records.ts';
import { ANY_VARINT, type Codec, enumeration, mustBe, SCALARS, scalarNamed } from './scalars.ts';

const EMPTY = Buffer.alloc(0);

/** `shape` is asked for late, since a message may hold its own type. */
function nested(shape: () => MessageShape, wire: number = WIRE.length): Codec {
  return {
    read: (payload, depth) => (payload.wire === wire ? readMessage(payload.bytes, shape(), depth) : undefined),
    write: (value, path, old) => ({
      wire,
      bytes: editMessage(old?.wire === wire ? old.bytes : EMPTY, value, shape(), path),
    }),
  };
}

const anyMessage = nested(() => NO_SCHEMA);
const anyGroup = nested(() => NO_SCHEMA, WIRE.group);
const tagged = (type: string, value: Json | undefined): Json => new Map([[type, value ?? null]]);

/** The bits of an everyday integer make an absurdly small float, which tells the two apart. */
function readFixed(payload: Payload, float: 'float' | 'double', whole: 'fixed32' | 'fixed64'): Json {
  const value = SCALARS[float].read(payload, 0);
  const size = value instanceof JsonNumber ? Math.abs(Number(value.text)) : 0;
  return size > 1e-9 && size < 1e15 ? tagged(float, value) : tagged(whole, SCALARS[whole].read(payload, 0));
}

/** Strings, bytes and messages share a wire type. A message's first tag is often 0x0a, a line break. */
function readDelimited(payload: Payload, depth: number): Json {
  const text = SCALARS.string.read(payload, depth);
  const readable = typeof text === 'string' && !CONTROL.test(text) ? text : undefined;
  const message = readable === undefined || readable.startsWith('\n') ? anyMessage.read(payload, depth) : undefined;
  return message ?? readable ?? tagged('bytes', SCALARS.bytes.read(payload, depth));
}

/** A field that no schema describes. Its JSON says its wire type, as in `7`, `"text"` and `{"float": 1.5}`. */
const unknown: Codec = {
  read(payload, depth) {
    if (payload.wire === WIRE.varint) return ANY_VARINT.read(payload, depth);
    if (payload.wire === WIRE.fixed32) return readFixed(payload, 'float', 'fixed32');
    if (payload.wire === WIRE.fixed64) return readFixed(payload, 'double', 'fixed64');
    return payload.wire === WIRE.group ? tagged('group', anyGroup.read(payload, depth)) : readDelimited(payload, depth);
  },
  write(value, path, old) {
    if (value instanceof JsonNumber) return ANY_VARINT.write(value, path);
    if (typeof value === 'string') return SCALARS.string.write(value, path);
    if (typeof value === 'boolean') return SCALARS.bool.write(value, path);
    if (!(value instanceof Map)) throw mustBe(path, 'a number, a string or an object', value);
    const [type = '', inner = null] = (value.size === 1 && [...value][0]) || [];
    const codec = type === 'group' ? anyGroup : scalarNamed(type);
    return codec ? codec.write(inner, `${path}.${type}`, old) : anyMessage.write(value, path, old);
  },
};

const NO_SCHEMA: MessageShape = { fields: new Map(), unknown };

/** Gives nothing for a field whose type is in a file that was not added. */
function codecOf(field: protobuf.Field): Codec | undefined {
  const scalar = scalarNamed(field.type);
  if (scalar) return scalar;
  const type = (field.declaringField ?? field).parent?.lookup(field.type, [protobuf.Type, protobuf.Enum]);
  if (type instanceof protobuf.Enum) return enumeration(type.values);
  if (!(type instanceof protobuf.Type)) return undefined;
  return nested(() => shapeOf(type), field.resolve().delimited && !field.map ? WIRE.group : WIRE.length);
}

function fieldShape(field: protobuf.Field): FieldShape | undefined {
  const codec = codecOf(field);
  if (!codec) return undefined;
  const own = { key: field.name, number: field.id, oneof: field.partOf?.name };
  if (!(field instanceof protobuf.MapField)) {
    const packed = field.repeated && codec.packs !== undefined && field.packed;
    return { ...own, codec, form: field.repeated ? 'list' : 'single', packed };
  }
  const fields = new Map<number, FieldShape>([
    [1, { key: 'key', number: 1, codec: scalarNamed(field.keyType) ?? unknown, form: 'single' }],
    [2, { key: 'value', number: 2, codec, form: 'single' }],
  ]);
  return { ...own, codec: nested(() => ({ name: 'a map entry', fields, unknown })), form: 'map' };
}

/** Settles which fields are packed or are groups, which depends on each file's syntax or edition. */
export function resolveFeatures(type: protobuf.Type | undefined): void {
  try {
    // The root's own method gives up first if an extension's type is missing, as that of custom options often is.
    if (type) protobuf.Namespace.prototype.resolveAll.call(type.root);
  } catch {
    // Features are settled before types are looked up. A field whose type is missing is shown by number.
  }
}

const shapes = new WeakMap<protobuf.Type, MessageShape>();

export function shapeOf(type: protobuf.Type | undefined): MessageShape {
  if (!type) return NO_SCHEMA;
  const known = shapes.get(type);
  if (known) return known;
  const fields = type.fieldsArray.flatMap((field) => fieldShape(field) ?? []);
  const shape = { name: nameOf(type), fields: new Map(fields.map((field) => [field.number, field])), unknown };
  shapes.set(type, shape);
  return shape;
}

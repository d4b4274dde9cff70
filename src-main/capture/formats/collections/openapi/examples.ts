import { percentDecoded } from '../../../../../src-shared/request-url.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { type Fields, fieldsOf, isFields, listOf, textOf } from '../../input/loose.ts';
import { MAX_NESTING } from '../collection.ts';

const MAX_DEPTH = 8;
const MAX_VALUES = 2000;
const BY_FORMAT = new Map([
  ['date', '2024-01-31'],
  ['date-time', '2024-01-31T12:00:00Z'],
  ['email', 'user@example.com'],
  ['uri', 'https://example.com/'],
  ['uuid', '00000000-0000-4000-8000-000000000000'],
]);

/**
 * Follows the `$ref`s of one document, and makes example values for one operation. A schema that refers back to itself
 * is followed once, and an example ends at 8 levels or 2,000 values, however the schemas fan out.
 */
export class Examples {
  #left = MAX_VALUES;

  /** `onExternal` hears of a reference to another file, which is never read. */
  constructor(
    private readonly root: Fields,
    private readonly onExternal: () => void,
  ) {}

  resolve(value: unknown): Fields {
    let node = fieldsOf(value);
    for (let hops = 0; typeof node.$ref === 'string'; hops++) {
      const { $ref } = node;
      if (hops > MAX_NESTING) throw new UserError(`the reference ${$ref} leads back to itself`);
      if (!$ref.startsWith('#')) {
        this.onExternal();
        return {};
      }
      const keys = $ref.split('/').slice(1);
      const found = keys.reduce<unknown>(
        (at, key) => Object(at)[percentDecoded(key).replaceAll('~1', '/').replaceAll('~0', '~')],
        this.root,
      );
      if (found === undefined) throw new UserError(`the reference ${$ref} leads nowhere`);
      node = fieldsOf(found);
    }
    return node;
  }

  /** For a parameter or a media type: its own example, or else one of its schema. */
  of(holder: Fields): unknown {
    const named = this.resolve(Object.values(fieldsOf(holder.examples))[0]).value;
    const given = holder.example ?? holder['x-example'] ?? named;
    return given === undefined ? this.#sample(holder.schema ?? holder, []) : this.#copy(given, 0);
  }

  /** A schema's properties, with those of its `allOf`. */
  propertiesOf(schema: unknown, depth = 0): Fields {
    const { properties, allOf } = this.resolve(schema);
    const inherited =
      depth < MAX_DEPTH && this.#left-- > 0 ? listOf(allOf).map((one) => this.propertiesOf(one, depth + 1)) : [];
    return Object.assign({}, ...inherited, fieldsOf(properties));
  }

  /** YAML's aliases can make a small example endless. */
  #copy(value: unknown, depth: number): unknown {
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    if (depth > MAX_NESTING || this.#left-- <= 0) return null;
    if (Array.isArray(value)) return value.map((one) => this.#copy(one, depth + 1));
    return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, this.#copy(one, depth + 1)]));
  }

  #sample(given: unknown, within: readonly Fields[]): unknown {
    const schema = this.resolve(given);
    if (within.includes(schema) || within.length > MAX_DEPTH || this.#left-- <= 0) return undefined;
    const first = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);
    const stated = schema.example ?? first(schema.examples) ?? schema.const ?? schema.default ?? first(schema.enum);
    if (stated !== undefined) return this.#copy(stated, 0);
    const inner = (one: unknown): unknown => this.#sample(one, [...within, schema]);
    const type = [schema.type].flat().find((one) => one !== 'null');
    const mixed = [...listOf(schema.allOf), ...listOf(schema.oneOf ?? schema.anyOf).slice(0, 1)].map(inner);
    if (type === 'array' || schema.items) return [inner(schema.items)].filter((one) => one !== undefined);
    if (type === 'object' || schema.properties || mixed.some(isFields)) {
      const sent = Object.entries(fieldsOf(schema.properties)).filter(
        ([, one]) => !(fieldsOf(one).readOnly ?? this.resolve(one).readOnly),
      );
      return Object.assign(
        {},
        ...mixed.filter(isFields),
        Object.fromEntries(sent.map(([name, one]) => [name, inner(one)])),
      );
    }
    if (type === 'integer' || type === 'number') return typeof schema.minimum === 'number' ? schema.minimum : 1;
    if (type === 'string') return BY_FORMAT.get(textOf(schema.format) ?? '') ?? 'string';
    return type === 'boolean' ? true : (mixed[0] ?? (mixed.length ? undefined : {}));
  }
}

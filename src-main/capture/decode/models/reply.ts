import type { ModelPart } from '../../../../src-shared/api/details.ts';
import type { JsonValue } from '../json-value.ts';

/** A part of a reply, with the values that it was put together from and the event that brought each. */
export interface ReplyPart extends ModelPart {
  choice: number;
  fragments: { event: number; value: JsonValue }[];
}

export type TokenKind = 'input' | 'cached' | 'cache write' | 'output' | 'reasoning' | 'total';

/** A model's reply, put together from its events. */
export class Reply {
  model?: string;
  stopReason?: string;
  error?: string;
  readonly tokens: Partial<Record<TokenKind, number>> = {};
  /** The position of the event being read, and of the first that brought any output. */
  event = 0;
  firstOutput?: number;
  readonly #parts = new Map<string, ReplyPart>();

  get parts(): ReplyPart[] {
    return [...this.#parts.values()].filter(({ text, name }) => text || name);
  }

  /** The part of this type and key, which is made on first use. With no key, it is always a new one. */
  part(type: ModelPart['type'], key: string | number = `new ${this.#parts.size}`, choice = 0): ReplyPart {
    const id = `${choice} ${type} ${key}`;
    const part = this.#parts.get(id) ?? { type, text: '', choice, fragments: [] };
    this.#parts.set(id, part);
    return part;
  }

  add(type: ModelPart['type'], key: string | number | undefined, value: JsonValue, choice = 0): void {
    if (value.text) this.append(this.part(type, key, choice), value);
  }

  append(part: ReplyPart, value: JsonValue): void {
    const { text } = value;
    if (!text) return;
    part.text += text;
    part.fragments.push({ event: this.event, value });
    this.firstOutput ??= this.event;
  }

  call(key: string | number | undefined, name: JsonValue, id: JsonValue, choice = 0): ReplyPart {
    const part = this.part('tool call', key, choice);
    part.name ||= name.string;
    part.id ||= id.string;
    this.firstOutput ??= this.event;
    return part;
  }

  /** A later count replaces an earlier one, since servers report running totals. */
  count(counts: Partial<Record<TokenKind, JsonValue>>): void {
    for (const kind of Object.keys(counts) as TokenKind[]) {
      const number = counts[kind]?.number;
      if (number !== undefined) this.tokens[kind] = number;
    }
  }
}

/** The shape in which one maker's servers reply. `replies.ts` lists them all. */
export interface ModelApi {
  name: string;
  /** Whether this is one of its events, or one of its whole replies. */
  matches(event: JsonValue): boolean;
  read(event: JsonValue, reply: Reply): void;
}

import { JsonValue } from '../../../capture/decode/json-value.ts';
import { asBuffer } from '../../../wire/content/index.ts';

/** A JSON message cut around its `id`, by which graphql-ws, JSON-RPC and others pair a reply with its request. */
export interface AroundId {
  before: string;
  /** As it was written. */
  id: string;
  after: string;
}

const MAX_BYTES = 1024 * 1024;

export function aroundId({ type, data }: { type: string; data: Uint8Array }): AroundId | undefined {
  const bytes = asBuffer(data);
  if (type !== 'text' || bytes.length > MAX_BYTES || !bytes.includes('"id"')) return undefined;
  const message = JsonValue.of(bytes);
  const id = message.get('id');
  if (!message.valid || (id.string ?? id.number) === undefined) return undefined;
  const [start, end] = id.span;
  return { before: bytes.toString('utf8', 0, start), id: id.source ?? '', after: bytes.toString('utf8', end) };
}

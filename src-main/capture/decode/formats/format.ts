import type { BodySource } from '../body.ts';

/** The first byte of something, and the one after its last. */
export type ByteSpan = [start: number, end: number];

export interface AsJson {
  json: string;
  /** For each value of the JSON, in order: where it and its key are in the bytes. Given only if asked for. */
  spans?: { key?: ByteSpan; value?: ByteSpan; opaque?: boolean }[];
}

/** A body format that reads as JSON. `formats.ts` lists them all. */
export interface BodyFormat {
  name: string;
  /** Whether the head says that a body is in this format. */
  labels(source: Pick<BodySource, 'headers' | 'target'>): boolean;
  /** Whether bytes with no label start as this format's documents do. */
  resembles?(bytes: Buffer): boolean;
  /** Throws a `FormatError` for bytes that are not in the format. `single` refuses a sequence of values. */
  toJson(bytes: Buffer, options: { single?: boolean; spans?: boolean }): AsJson;
  /** A string in the format, for redaction to put in a value's place. */
  encodeString?(text: string): Buffer;
}

/** Says why bytes are not in a format, as a clause such as "it ends too soon". */
export class FormatError extends Error {}

import { type Draft, type DraftInput, draft } from '../../../../src-shared/draft/draft.ts';
import { aroundPlaceholders } from '../../../../src-shared/draft/placeholders.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';

export const MAX_COLLECTION_BYTES = 32 * 1024 * 1024;
export const MAX_REQUESTS = 20_000;
/** For folders in folders, and references to references. */
export const MAX_NESTING = 50;

export interface CollectionRequest {
  title: string;
  draft: Draft;
  /** The status that `tapline replay` requires. */
  expected?: number;
}

/** Saved requests with their variables, from a `.http` file or a format that converts to one. */
export interface Collection {
  name?: string;
  requests: CollectionRequest[];
  variables: Map<string, string>;
  /** The environment's values win over `variables`, as in Postman. In a plain `.http` file the file's win. */
  environmentFirst?: boolean;
  /** A sentence for each request that could not be read, naming its line or path. */
  problems: string[];
  /** What was left out of the requests that were read. */
  notes: string[];
}

export const emptyCollection = (): Collection => ({ requests: [], variables: new Map(), problems: [], notes: [] });

/** A draft in which every `{{name}}` is a variable. */
export const templateDraft = (fields: DraftInput): Draft => draft.parse({ literal: [], ...fields });

/** Adds the request that `read` gives, if any. If it throws, only that request is lost, and is named by `where`. */
export function addRequest(collection: Collection, where: string, read: () => CollectionRequest | undefined): void {
  if (collection.requests.length + collection.problems.length >= MAX_REQUESTS)
    throw new UserError(`it holds more than ${MAX_REQUESTS.toLocaleString('en')} requests`, 'too-large');
  try {
    const request = read();
    if (request) collection.requests.push(request);
  } catch (error) {
    collection.problems.push(`${where} was left out: ${messageOf(error).replace(/\.$/, '')}.`);
  }
}

/** A name and a value as one field of a query or a form. `unsafe` matches the bytes to percent-encode. */
export function encodedField(name: string, value: string | undefined, unsafe = /[^\w.~*,:@/[\]-]/g): string {
  const encoded = (text: string): string => aroundPlaceholders(text, (some) => percentEncoded(onWire(some), unsafe));
  return encoded(name).replaceAll('=', '%3D') + (value === undefined ? '' : `=${encoded(value)}`);
}

import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { Environment } from '../../../../src-shared/api/collections.ts';
import { looksLikeCurl, readPasted } from '../../../../src-shared/curl/pasted.ts';
import type { CurlFiles } from '../../../../src-shared/curl/reading.ts';
import { withLineFeeds } from '../../../../src-shared/curl/repair.ts';
import { withLiteralBody } from '../../../../src-shared/draft/placeholders.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { readTextFile } from '../../../base/files/text-file.ts';
import { fieldsOf } from '../input/loose.ts';
import { type Collection, emptyCollection, MAX_COLLECTION_BYTES, MAX_REQUESTS } from './collection.ts';
import { withTextBody } from './http/body.ts';
import { readHttpFile } from './http/read.ts';
import { readOpenApi } from './openapi/read.ts';
import { readPostman, readPostmanEnvironment } from './postman/read.ts';

export type CollectionFormat = 'http' | 'curl' | 'json' | 'yaml';

/** A collection as a file gave it. A Postman environment is one with no requests, and an `environment`. */
export type ReadCollection = Collection & { environment?: Environment };

const START_BYTES = 64 * 1024;
const JSON_SIGNS =
  /"(?:openapi|swagger|_postman_\w+|paths|definitions|components)"\s*:|"(?:item|values)"\s*:\s*\[|schema\.getpostman\.com/;
const HAR_SIGNS = /"(?:log|entries)"\s*:/;
const HTTP_SIGNS =
  /^(?:###|@[\w.-]+ *=|(?:[a-z]{3,9} +)?(?:https?:\/\/|\{\{)|(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) +\S)/im;
/** Nothing is read from disk for a command that is only being converted. */
const NO_FILES: CurlFiles = { locate: (name) => name, read: () => undefined };

/** The kind of collection that a text starts as, if any. */
export function collectionFormat(start: string): CollectionFormat | undefined {
  const text = start.trimStart();
  if (/^\{(?!\{)/.test(text)) return text.search(JSON_SIGNS) >>> 0 < text.search(HAR_SIGNS) >>> 0 ? 'json' : undefined;
  if (/^[[<]|^[\w$.]+\(\s*\{|^\d+:\d+:|\0/.test(text) && !text.startsWith('< {%')) return undefined;
  if (/^(?:@[\w.-]+ *=|(?:GET|POST|PUT|PATCH|DELETE) +\S)/m.test(text)) return 'http';
  if (/^["']?(?:openapi|swagger|paths|components|definitions)["']?:/m.test(text)) return 'yaml';
  if (looksLikeCurl(text)) return 'curl';
  return HTTP_SIGNS.test(text) ? 'http' : undefined;
}

async function parseDocument(text: string, format: 'json' | 'yaml'): Promise<unknown> {
  try {
    if (format === 'json') return JSON.parse(text);
    const { parse } = await import('yaml');
    return parse(withLineFeeds(text), { uniqueKeys: false, merge: true, logLevel: 'error', maxAliasCount: 10_000 });
  } catch (error) {
    throw new UserError(
      `it is not valid ${format.toUpperCase()}: ${messageOf(error).replace(/:?\n.*/s, '')}`,
      'damaged',
    );
  }
}

function readCommands(text: string, files: CurlFiles): Collection {
  const unread: string[] = [];
  function read(name: string): Uint8Array | undefined {
    const content = files.read(name);
    if (!content) unread.push(`The file ${name} was not read.`);
    return content;
  }
  const found = readPasted(text, { ...files, read }, MAX_REQUESTS);
  return {
    ...emptyCollection(),
    // curl keeps no cookies from one command to the next.
    requests: found.map(({ draft }) => ({
      title: '',
      draft: withLiteralBody({ ...withTextBody(draft), settings: { ...draft.settings, cookies: false } }),
    })),
    notes: [...new Set([...unread, ...found.flatMap(({ notes }) => notes)])],
  };
}

/** Reads a collection of any format. Faults are clauses, to follow "Cannot open FILE:". */
export async function readCollection(
  text: string,
  format: CollectionFormat,
  files = NO_FILES,
): Promise<ReadCollection> {
  if (format === 'curl') return readCommands(text, files);
  if (format === 'http') return readHttpFile(text);
  const whole = fieldsOf(await parseDocument(text, format));
  // Postman's API wraps what its app exports.
  const root = fieldsOf(whole.collection ?? whole.environment ?? whole);
  if (root.openapi || root.swagger) return readOpenApi(root);
  if (root.item) return readPostman(root);
  if (Array.isArray(root.values)) return { ...emptyCollection(), environment: readPostmanEnvironment(root) };
  if (root.requests)
    throw new UserError('it is a Postman collection of version 1. Export it again as version 2.1', 'unknown-format');
  throw new UserError('it is not a HAR, a Postman collection or environment, or an OpenAPI document', 'unknown-format');
}

export const tooLarge = (): UserError => new UserError('a collection may be 32 MB at most', 'too-large');

function startOf(path: string): string {
  const bytes = Buffer.alloc(START_BYTES);
  try {
    const file = openSync(path, 'r');
    try {
      const start = bytes.subarray(0, readSync(file, bytes));
      const isWide = /^(?:\xff\xfe|\xfe\xff|.\0.\0|\0.\0.)/s.test(start.toString('latin1', 0, 4));
      return isWide ? start.toString('latin1').replace(/^[\xfe\xff]{2}|\0/g, '') : start.toString();
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The kind of collection that a file is, by its name or its start. Nothing for any other file. */
export function formatOfFile(path: string): CollectionFormat | undefined {
  const start = startOf(path);
  return /\.(?:http|rest)$/i.test(path) ? 'http' : collectionFormat(start);
}

/** Reads a file if it is a collection or a Postman environment. Gives nothing for any other, such as a capture. */
export async function readCollectionFile(
  path: string,
  files?: CurlFiles,
): Promise<(ReadCollection & { format: CollectionFormat; text: string }) | undefined> {
  const format = formatOfFile(path);
  if (!format) return undefined;
  const text = statSync(path).size > MAX_COLLECTION_BYTES ? undefined : readTextFile(path);
  try {
    if (text === undefined) throw tooLarge();
    return { ...(await readCollection(text, format, files)), format, text };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`Cannot open ${path}: ${error.message.replace(/\.$/, '')}.`, error.code, { cause: error });
  }
}

import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Opened } from '../../../src-shared/api/composer.ts';
import { readPasted } from '../../../src-shared/curl/pasted.ts';
import { type Draft, type DraftBody, type DraftPart, sentHeaders } from '../../../src-shared/draft/draft.ts';
import { bytesOf } from '../../../src-shared/model/index.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import { fileError } from '../../base/files/file-error.ts';
import { editableBody } from './draft-body.ts';
import type { KeptBodies } from './kept-bodies.ts';

const MAX_READ_BYTES = 16 * 1024 * 1024;

function readSmallFile(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_READ_BYTES)
      throw new Error(`it is over ${formatBytes(MAX_READ_BYTES)}, and only --data-binary, -F and -T stream a file`);
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function partOf({ bytes, ...part }: DraftPart, kept: KeptBodies): Promise<DraftPart> {
  // A file that was refused leaves a place for the user to choose one.
  return bytes === undefined ? part : { ...part, file: bytes && (await kept.keep(bytesOf(bytes))) };
}

async function bodyOf({ body, headers }: Draft, kept: KeptBodies): Promise<DraftBody> {
  if (body.bytes !== undefined) return editableBody(bytesOf(body.bytes), sentHeaders(headers), kept);
  return { ...body, parts: await Promise.all(body.parts.map((part) => partOf(part, kept))) };
}

/** Drafts of pasted curl commands. `allowed` gives a path for each file that the user lets them read. */
export async function paste(
  text: string,
  allowed: ReadonlyMap<string, string>,
  kept: KeptBodies,
): Promise<{ requests: Opened[]; files: string[] }> {
  const named = new Set<string>();
  function locate(name: string): string | undefined {
    named.add(name);
    const path = allowed.get(name);
    return path && resolve(path.replace(/^~(?=[\\/])/, homedir));
  }
  function read(name: string): Buffer | undefined {
    const path = locate(name);
    return path ? readSmallFile(path) : undefined;
  }
  const found = readPasted(text, { locate, read });
  const refused = [...named].filter((name) => !allowed.has(name)).map((name) => `The file ${name} was not read.`);
  const open = async ({ draft, notes }: Required<Opened>): Promise<Opened> => ({
    notes: [...refused, ...notes],
    // curl sends no cookies but those that the command gives.
    draft: { ...draft, body: await bodyOf(draft, kept), settings: { ...draft.settings, cookies: false } },
  });
  return { requests: await Promise.all(found.map(open)), files: [...named] };
}

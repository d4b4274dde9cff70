import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { Opened } from '../../../src-shared/api/composer.ts';
import { type PastedRequest, readPasted } from '../../../src-shared/curl/pasted.ts';
import { blankDraft, type DraftBody, type DraftPart, headerRow } from '../../../src-shared/draft/draft.ts';
import { onWire, readable } from '../../../src-shared/model/index.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import type { PartDescription, RequestDescription } from '../../../src-shared/request-description.ts';
import { fileError } from '../../base/files/file-error.ts';
import { wireHeaders } from '../../traffic/client/compose.ts';
import { draftBody } from './draft-body.ts';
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

async function partOf({ bytes, value = '', ...part }: PartDescription, kept: KeptBodies): Promise<DraftPart> {
  // A file that was refused leaves a place for the user to choose one.
  return { ...part, value, ...(bytes && { file: bytes.length ? await kept.keep(bytes) : '' }) };
}

async function bodyOf({ body, headers }: RequestDescription, kept: KeptBodies): Promise<DraftBody> {
  const blank = blankDraft().body;
  if (body.type === 'bytes') return draftBody(body.bytes, wireHeaders(headers), kept);
  if (body.type === 'file') return { ...blank, ...body };
  if (body.type !== 'multipart') return blank;
  return { ...blank, type: 'multipart', parts: await Promise.all(body.parts.map((part) => partOf(part, kept))) };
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
  const open = async ({ description, notes, headerBytes }: PastedRequest): Promise<Opened> => ({
    notes: [...refused, ...notes],
    draft: {
      ...description,
      parked: [],
      headers: description.headers.map(([name, value]) =>
        headerRow([name, headerBytes.find((bytes) => readable(bytes) === value) ?? onWire(value)]),
      ),
      body: await bodyOf(description, kept),
      // curl sends no cookies but those that the command gives.
      settings: { ...description.settings, cookies: false },
    },
  });
  return { requests: await Promise.all(found.map(open)), files: [...named] };
}

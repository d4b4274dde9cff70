import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../../../src-shared/user-error.ts';
import type { PendingEntry } from './entry.ts';
import type { Warn } from './importer.ts';
import { ARCHIVE_IMPORTERS, BINARY_IMPORTERS, TEXT_IMPORTERS, UNREADABLE } from './importers.ts';
import { Archive } from './input/archive.ts';
import { asUtf8, openSource, type Peeked, peek } from './input/source.ts';

/** A file whose format has been recognised. */
export interface Reading {
  format: string;
  entries: AsyncIterable<PendingEntry> | Iterable<PendingEntry>;
  /** From 0 to 1. */
  progress(): number;
  close(): void;
}

const DOCUMENT_NAME = /\.(har|harp|chlsj|chlsx|mitm|flows?)$/i;
const NOT_KNOWN =
  'it is not a Tapline capture, a HAR, a mitmproxy dump, a Fiddler .saz, a Charles .chlsj, .chlsx or .chlz, or a .http, Postman or OpenAPI file';

async function readDocument(
  content: Peeked,
  warn: Warn,
  archive?: Archive,
): Promise<Pick<Reading, 'format' | 'entries'>> {
  const binary = BINARY_IMPORTERS.find(({ recognises }) => recognises(content.start));
  if (binary) return { format: binary.name, entries: binary.read(content.chunks, warn) };
  const { start, chunks } = await asUtf8(content);
  const opening = start.toString().trimStart();
  const importer = TEXT_IMPORTERS.find(({ recognises }) => recognises(opening));
  if (importer) return { format: importer.name, entries: importer.read(chunks, warn, archive) };
  const known = UNREADABLE.find(([pattern]) => pattern.test(start.toString('latin1', 0, 256)));
  throw new UserError(known?.[1] ?? NOT_KNOWN, 'unknown-format');
}

async function readArchive(path: string, warn: Warn): Promise<Reading> {
  const archive = await Archive.open(path);
  const controls = { progress: () => archive.progress, close: () => archive.close() };
  try {
    const { names } = archive;
    const importer = ARCHIVE_IMPORTERS.find(({ recognises }) => recognises(names));
    if (importer) return { format: importer.name, entries: importer.read(archive, warn), ...controls };
    const [document, ...others] = names.length === 1 ? names : names.filter((name) => DOCUMENT_NAME.test(name));
    if (!document)
      throw new UserError('it is a ZIP archive with no Fiddler or Charles session and no HAR in it', 'unknown-format');
    if (others.length > 0) warn(`The archive holds ${others.length + 1} recordings. Only ${document} was read.`);
    return { ...(await readDocument(await peek(archive.chunks(document)), warn, archive)), ...controls };
  } catch (error) {
    archive.close();
    throw error;
  }
}

/**
 * Recognises a file by its content. A Tapline capture is not read, and the path at which it can be opened is given.
 * A gzipped capture or ZIP file cannot be read as a stream, so it is unpacked to `spare`, which the caller removes.
 * Faults are clauses, to follow "Cannot open FILE:".
 */
export async function readFile(path: string, spare: string, warn: Warn): Promise<Reading | { capture: string }> {
  const source = await openSource(path);
  try {
    const magic = source.start.toString('latin1', 0, 16);
    const isCapture = magic === 'SQLite format 3\0';
    if (!isCapture && !magic.startsWith('PK')) {
      return { ...(await readDocument(source, warn)), progress: source.progress, close: source.close };
    }
    if (source.gzipped) await pipeline(source.chunks, createWriteStream(spare, { mode: 0o600 }));
    source.close();
    const plain = source.gzipped ? spare : path;
    return isCapture ? { capture: plain } : await readArchive(plain, warn);
  } catch (error) {
    source.close();
    throw error;
  }
}

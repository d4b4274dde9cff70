import type { PendingEntry } from './entry.ts';
import type { Archive } from './input/archive.ts';

/** Reports something about the file as a whole. Repeats are dropped. */
export type Warn = (message: string) => void;

/** A format that is one JSON or XML document. */
export interface TextImporter {
  name: string;
  /** `start` is the first few thousand characters, without leading space. */
  recognises(start: string): boolean;
  /** `chunks` are UTF-8. `archive` is the ZIP file that the document came in, if any. */
  read(chunks: AsyncIterable<Buffer>, warn: Warn, archive?: Archive): AsyncIterable<PendingEntry>;
}

/** A format that is one stream of bytes. */
export interface BinaryImporter {
  name: string;
  recognises(start: Buffer): boolean;
  read(chunks: AsyncIterable<Buffer>, warn: Warn): AsyncIterable<PendingEntry>;
}

/** A format that is a ZIP archive. */
export interface ArchiveImporter {
  name: string;
  recognises(names: string[]): boolean;
  read(archive: Archive, warn: Warn): Iterable<PendingEntry>;
}

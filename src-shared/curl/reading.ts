import { type ByteString, byteStringOf, readable } from '../model/index.ts';
import type { Options } from './arguments.ts';

/** How the files that a command names are reached. `-` is standard input. Each gives nothing for one that is off limits. */
export interface CurlFiles {
  /** Content that is needed now. */
  read(name: string): Uint8Array | undefined;
  /** The path from which to stream it later. Without one, `read` is tried. */
  locate(name: string): string | undefined;
}

/** The options and files of the curl command that is being turned into requests. */
export interface Reading {
  options: Options;
  files: CurlFiles;
  /** Says, in a sentence, what could not be honoured. */
  note(sentence: string): void;
}

export function contentOf({ files }: Reading, name: ByteString): ByteString {
  return byteStringOf(files.read(readable(name)) ?? new Uint8Array());
}

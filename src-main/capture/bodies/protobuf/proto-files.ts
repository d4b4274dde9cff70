import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UserError } from '../../../../src-shared/user-error.ts';
import { readTextFile } from '../../../base/files/text-file.ts';
import { importsOf, type ProtoFile } from './schema.ts';

/** An import is relative to a root that only the user's build knows, which is usually above the importing file. */
function locate(name: string, from: string): string | undefined {
  for (let folder = dirname(from); ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return join(folder, name);
    if (folder === dirname(folder)) return undefined;
  }
}

/**
 * `kept`, with the file at `path` and those of its imports that can be found. A file is named by its package and its
 * base name, so that reading it again, from wherever, replaces it.
 */
export function withProtoFile(kept: readonly ProtoFile[], path: string): ProtoFile[] {
  const files = new Map(kept.map((file) => [file.name, file]));
  const paths = new Set([resolve(path)]);
  for (const next of paths) {
    const source = readTextFile(next);
    if (!source.trim()) throw new UserError(`${basename(next)} is empty.`);
    const folder = /^\s*package\s+([\w.]+)\s*;/m.exec(source)?.[1]?.replaceAll('.', '/');
    const file = { name: folder ? `${folder}/${basename(next)}` : basename(next), source };
    files.set(file.name, file);
    for (const name of importsOf(file)) {
      const found = name.endsWith('.proto') && !name.startsWith('google/protobuf/') && locate(name, next);
      if (found) paths.add(found);
    }
  }
  return [...files.values()];
}

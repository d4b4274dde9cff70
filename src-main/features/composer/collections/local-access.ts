import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Draft } from '../../../../src-shared/draft/draft.ts';
import { readTextFile } from '../../../base/files/text-file.ts';
import type { Scope } from '../../../capture/formats/collections/variables.ts';

/**
 * Throws a `UserError` with the code `not-allowed` unless a collection may read something on this computer.
 * `resource` is an absolute path, or `$NAME` for an environment variable. `written` is how the collection names it.
 */
export type Permit = (resource: string, written: string) => void;

/** Gives `$processEnv` and `$dotenv` their values, for a collection in `folder`. */
export function localValues(folder: string, permit: Permit): Scope['local'] {
  return (kind, name) => {
    const path = resolve(folder, '.env');
    permit(kind === 'dotenv' ? path : `$${name}`, kind === 'dotenv' ? '.env' : `$${name}`);
    if (kind === 'processEnv') return process.env[name];
    const lines = existsSync(path) ? readTextFile(path).matchAll(/^[ \t]*(?:export +)?([\w.-]+) *=(.*)$/gm) : [];
    return new Map([...lines].map(([, key, value = '']) => [key, value.trim().replace(/^(["'])(.*)\1$/, '$2')])).get(
      name,
    );
  };
}

/** Applies `change` to the path of every file that sending a draft would read. */
export function mapPaths(draft: Draft, change: (path: string) => string): Draft {
  const { body, settings } = draft;
  const { trust, clientCertificate: own } = settings;
  const given = (path: string): string => path && change(path);
  return {
    ...draft,
    body: {
      ...body,
      ...(body.kept && { kept: { ...body.kept, path: given(body.kept.path) } }),
      ...(body.type === 'file' && { path: given(body.path) }),
      ...(body.type === 'multipart' && {
        parts: body.parts.map((part) => (part.file ? { ...part, file: given(part.file) } : part)),
      }),
    },
    settings: {
      ...settings,
      ...(trust && { trust: trust.map(given) }),
      ...(own && { clientCertificate: { ...own, cert: given(own.cert), key: own.key && given(own.key) } }),
    },
  };
}

/** A draft whose files are permitted, with their paths taken from `folder`. */
export const withPermittedFiles = (draft: Draft, folder: string, permit: Permit): Draft =>
  mapPaths(draft, (written) => {
    const path = resolve(folder, written);
    permit(path, written);
    return path;
  });

export function pathsIn(draft: Draft): string[] {
  const paths: string[] = [];
  mapPaths(draft, (path) => {
    paths.push(path);
    return path;
  });
  return paths;
}

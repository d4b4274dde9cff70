import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { z } from 'zod';
import type { Environment } from '../../../../src-shared/api/collections.ts';
import { type Filter, Subject } from '../../../../src-shared/filter/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { dataDirOf } from '../../../base/files/data-dir.ts';
import { fileError } from '../../../base/files/file-error.ts';
import type { CollectionRequest } from '../../../capture/formats/collections/collection.ts';
import { entryOf } from '../../../capture/formats/collections/entries.ts';
import { readCollectionFile } from '../../../capture/formats/collections/read-collection.ts';
import type { NamedResponse } from '../../../capture/formats/collections/response-values.ts';
import { definitionsOf, fillDraft } from '../../../capture/formats/collections/variables.ts';
import { isSecretName } from '../../../capture/formats/redact/names.ts';
import { canonical } from '../../../capture/store/catalog/catalog.ts';
import { definitionsFor } from '../../../features/composer/collections/definitions.ts';
import { environmentsBeside } from '../../../features/composer/collections/environment-files.ts';
import { localValues, type Permit, withPermittedFiles } from '../../../features/composer/collections/local-access.ts';
import { storedCollection, storedEnvironment } from '../../../features/composer/collections/stored.ts';
import type { Plan, Step } from '../../../features/composer/steps.ts';
import { prepareDraft } from '../../../traffic/client/prepare.ts';
import { warn } from '../terminal.ts';
import type { ReplayFlags } from './command.ts';

/** The items of a list in the data folder, without those that only the desktop app's keychain can open. */
function storedItems<Item>(flags: ReplayFlags, name: string, item: z.ZodType<Item>): Item[] {
  try {
    const text = readFileSync(join(dataDirOf(flags.dataDir), `${name}.json`), 'utf8');
    return z.object({ plain: z.array(item) }).parse(JSON.parse(text)).plain;
  } catch {
    return [];
  }
}

async function environmentsOf(file: string, flags: ReplayFlags): Promise<Environment[]> {
  const { env } = flags;
  const all = [...environmentsBeside(file), ...storedItems(flags, 'environments', storedEnvironment)];
  const named = all.filter(({ name }) => name === (env ?? '$shared'));
  if (env === undefined || named.length) return named;
  const imported = existsSync(env) ? (await readCollectionFile(env))?.environment : undefined;
  if (imported) return [imported];
  const known = all.map(({ name }) => name).filter((name) => name !== '$shared');
  throw new UserError(`There is no environment named ${env}.${known.length ? ` There are: ${known.join(', ')}.` : ''}`);
}

function pairOf(text: string): [string, string] {
  const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new UserError(`--var needs name=value, not "${text}".`, 'usage');
  return [name, value];
}

/** Running a file lets it read what lies beside it, by a relative path and not hidden. Anything else takes a flag. */
function permitFor(folder: string, allowed: readonly string[], flags: ReplayFlags): Permit {
  return (resource, written) => {
    if (flags.allowLocal || allowed.includes(resource)) return;
    const within = existsSync(resource)
      ? relative(realpathSync(folder), realpathSync(resource))
      : relative(folder, resource);
    if (isAbsolute(resource) && !isAbsolute(written) && !isAbsolute(within) && !/(?:^|[\\/])\./.test(within)) return;
    throw new UserError(
      `The request would read ${written} on this computer. Add --allow-local to let it.`,
      'not-allowed',
    );
  };
}

/** The requests of a collection, or nothing if the file is not one. */
export async function collectionSteps(file: string, filter: Filter, flags: ReplayFlags): Promise<Plan | undefined> {
  const folder = dirname(resolve(file));
  const stored = storedItems(flags, 'collections', storedCollection).find(
    ({ id }) => canonical(id) === canonical(file),
  );
  const permit = permitFor(folder, stored?.allowed ?? [], flags);
  function read(name: string): Buffer {
    permit(resolve(folder, name), name);
    try {
      return readFileSync(resolve(folder, name));
    } catch (error) {
      throw fileError('read', name, error);
    }
  }
  const collection = await readCollectionFile(file, { locate: (name) => name, read });
  if (!collection) return undefined;
  collection.notes.forEach(warn);
  const given = new Map(definitionsOf((flags.var ?? []).map(pairOf), '--var'));
  const environments = await environmentsOf(file, flags);
  const definitions = new Map([...definitionsFor({ collection, secrets: stored?.secrets, environments }), ...given]);
  const responses = new Map<string, NamedResponse>();
  const scope = { definitions, responses, local: localValues(folder, permit) };
  const values = new Map([...definitions].map(([name, { value }]) => [name, value]));

  const secrets = [...definitions].flatMap(([name, { value, secret }]) =>
    (secret || isSecretName(name)) && value.length > 3
      ? [value, encodeURI(value), encodeURIComponent(value)].map((text) => [text, `{{${name}}}`] as const)
      : [],
  );
  const mask = (text: string): string =>
    secrets.reduce((masked, [value, name]) => masked.split(value).join(name), text);

  function matches(request: CollectionRequest): boolean {
    const { exchange, bytes } = entryOf(request, values);
    return filter.test(new Subject(exchange, (part) => bytes[part]?.toString()));
  }
  function stepOf({ title, draft: written, expected }: CollectionRequest): Step {
    const { method, url, reference, literal } = written;
    // The braces in a curl command's body are text, unless they name a variable that was set for this run.
    const draft =
      collection?.format === 'curl'
        ? { ...written, literal: literal?.filter((one) => !definitions.has(one.slice(2, -2).trim())) }
        : written;
    return {
      title,
      method,
      url,
      expected,
      mask,
      prepare: async () => prepareDraft(withPermittedFiles(fillDraft(draft, scope), folder, permit)),
      onResponse: reference ? (response) => responses.set(reference, response) : undefined,
    };
  }
  const chosen = filter.text.trim() ? collection.requests.filter(matches) : collection.requests;
  return { steps: chosen.map(stepOf), problems: collection.problems };
}

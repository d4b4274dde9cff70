import { randomUUID } from 'node:crypto';
import { basename, resolve } from 'node:path';
import type { collectionsApi } from '../../../../src-shared/api/collections.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Feature } from '../../../base/core/core.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { Thread } from '../../../base/workers/thread.ts';
import { readHttpFile } from '../../../capture/formats/collections/http/read.ts';
import { writeHttpFile } from '../../../capture/formats/collections/http/write.ts';
import { formatOfFile } from '../../../capture/formats/collections/read-collection.ts';
import { collectionWithoutSecrets } from '../../../capture/formats/collections/secrets.ts';
import type { SavedRequests } from '../saved-requests.ts';
import type { DraftScopes } from './draft-scopes.ts';
import type { ImportWorker } from './import-worker.ts';
import workerPath from './import-worker.ts?modulePath';

interface Parts {
  library(): SavedRequests;
  /** Runs a change of the library, and announces it. */
  change<Result>(work: (library: SavedRequests) => Result): Result;
  scopes: DraftScopes;
}

/** The calls about collections and environments. */
export function createCollectionCalls({ library, change, scopes }: Parts): Feature<typeof collectionsApi> {
  const importer = new Thread<ImportWorker>(workerPath, { idleMs: 5000 });
  return {
    handlers: {
      'collections.create'({ name, text }) {
        const secrets = {};
        const written = writeHttpFile(collectionWithoutSecrets(readHttpFile(text), secrets));
        return {
          path: change(({ collections }) =>
            collections.create(name, Object.keys(secrets).length ? written : text, secrets),
          ).path,
        };
      },
      async 'collections.import'({ path, copy }) {
        const { environment, format, text, secrets, count, notes, ...read } = await importer.call('convert', path);
        return change(({ collections, environments }) => {
          if (environment) {
            const stem = environment.name.slice(0, 90);
            let name = stem;
            for (let number = 2; environments.items.some((one) => one.name === name); number++)
              name = `${stem} ${number}`;
            environments.put({ ...environment, name, id: randomUUID() });
            return { name, count: environment.variables.length, notes };
          }
          const name = read.name || basename(path).replace(/\.\w+$/, '');
          const file =
            format === 'http' && !copy ? collections.open(resolve(path)) : collections.create(name, text, secrets);
          return { name, path: file.path, count, notes };
        });
      },
      'collections.recognises': ({ path }) => formatOfFile(path) !== undefined,
      'collections.remove': ({ path }) =>
        change(({ collections, saved }) => {
          collections.remove(path);
          saved.forget(path);
        }),
      'collections.text': ({ path }) => library().collections.file(path).text,
      'collections.setText': ({ path, text, previous }) =>
        change(({ collections }) => {
          const file = collections.file(path);
          if (file.text !== previous)
            throw new UserError(
              'The file has changed since you opened it here. Copy your edits, and open it again.',
              'conflict',
            );
          file.write(text);
        }),
      'collections.export'({ path, to }) {
        try {
          writeAtomically(to, library().collections.file(path).text);
        } catch (error) {
          throw fileError('write', to, error);
        }
      },
      'collections.allow': ({ path, resources }) =>
        change(({ collections }) => collections.allow(collections.file(path).path, resources)),
      'environments.save': ({ name, variables: given, replaces }) =>
        change(({ environments }) => {
          const old = environments.items.find((one) => one.name === replaces);
          if (environments.items.some((one) => one !== old && one.name === name))
            throw new UserError(`There is already an environment named ${name}.`, 'in-use');
          const variables = given.map(({ from, value, secret, ...rest }) => {
            const before = old?.variables.find((one) => one.name === (from ?? rest.name));
            // A secret's value is never given back, so it cannot stop being one without being typed again.
            return {
              ...rest,
              value: value ?? before?.value ?? '',
              secret: secret || (value === undefined && Boolean(before?.secret)),
            };
          });
          environments.put({ id: old?.id ?? randomUUID(), name, variables });
        }),
      'environments.remove': ({ name }) =>
        change(({ environments }) => environments.set(environments.items.filter((one) => one.name !== name))),
      'composer.variables': (subject) => scopes.describe(subject),
    },
    close: () => importer.close(),
  };
}

import { z } from 'zod';
import { draft } from '../draft/draft.ts';
import { call } from './call.ts';

const name = z.string().trim().min(1).max(100);
const path = z.string().min(1);
const variable = z.object({ name: z.string().min(1), value: z.string(), secret: z.boolean().default(false) });

/** A named set of variables, such as one for each server that the same requests can go to. */
export const environment = z.object({ name, variables: z.array(variable) });

/** A draft, and the name of the environment whose variables it uses. */
export const draftSubject = z.object({ draft, environment: z.string().optional() });

export type Environment = z.output<typeof environment>;
export type DraftSubject = z.output<typeof draftSubject>;

export interface ListedCollection {
  path: string;
  name: string;
  /** It is in the data folder, and removing it deletes the file. */
  own: boolean;
  /** Why the file, or a request in it, cannot be read. */
  problems: string[];
  /** The names of the environments that files beside it define. */
  environments: string[];
}

export interface CollectionImport {
  /** The name of the collection or the environment that was added. */
  name: string;
  /** Absent for an environment. */
  path?: string;
  count: number;
  /** What was left out, a sentence each. */
  notes: string[];
}

export interface DraftVariables {
  /** A secret's `value` is masked. `problem` says why there is none. */
  variables: { placeholder: string; value?: string; source?: string; problem?: string }[];
  /** The files and `$NAME` environment variables that it would read, and that the user has not yet allowed. */
  unpermitted: string[];
}

export const collectionsApi = {
  /** Adds a `.http` file to the data folder. Secrets in `text` are moved out of it. */
  'collections.create': call(z.object({ name, text: z.string().default('') })).returns<{ path: string }>(),
  /** A `.http` file is used where it is, unless `copy`. Any other is converted into the data folder. */
  'collections.import': call(z.object({ path, copy: z.boolean().default(false) })).returns<CollectionImport>(),
  /** Whether a file is for `collections.import`, and not a recording. */
  'collections.recognises': call(z.object({ path })).returns<boolean>(),
  'collections.remove': call(z.object({ path })).returns(),
  'collections.text': call(z.object({ path })).returns<string>(),
  /** Fails with the code `conflict` if the file no longer holds `previous`. */
  'collections.setText': call(z.object({ path, text: z.string(), previous: z.string() })).returns(),
  'collections.export': call(z.object({ path, to: path })).returns(),
  'collections.allow': call(z.object({ path, resources: z.array(z.string()) })).returns(),
  /** A secret without a `value` keeps that of the variable named `from`, in the environment that it `replaces`. */
  'environments.save': call(
    z.object({
      name,
      variables: z.array(variable.extend({ value: z.string().optional(), from: z.string().optional() })),
      replaces: z.string().optional(),
    }),
  ).returns(),
  'environments.remove': call(z.object({ name })).returns(),
  'composer.variables': call(draftSubject).returns<DraftVariables>(),
};

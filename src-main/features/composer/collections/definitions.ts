import type { Environment } from '../../../../src-shared/api/collections.ts';
import type { Collection } from '../../../capture/formats/collections/collection.ts';
import { type Definition, definitionsOf } from '../../../capture/formats/collections/variables.ts';

interface Sources {
  collection?: Pick<Collection, 'variables' | 'environmentFirst'>;
  /** The values that were kept out of the collection's file. */
  secrets?: Record<string, string>;
  /** Later ones win. */
  environments: readonly Environment[];
}

/** The variables in force for a collection's requests, by name. */
export function definitionsFor({ collection, secrets = {}, environments }: Sources): Map<string, Definition> {
  const own = definitionsOf(collection?.variables ?? [], 'the collection');
  const chosen = environments.flatMap(({ name: source, variables }) =>
    variables.map(({ name, value, secret }): [string, Definition] => [
      name,
      { value, secret, source: `the environment ${source}` },
    ]),
  );
  const hidden = definitionsOf(Object.entries(secrets), "the collection's secrets", true);
  return new Map([...hidden, ...(collection?.environmentFirst ? [...own, ...chosen] : [...chosen, ...own])]);
}

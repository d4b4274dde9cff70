import { dirname } from 'node:path';
import type { DraftSubject, DraftVariables } from '../../../../src-shared/api/collections.ts';
import type { Draft } from '../../../../src-shared/draft/draft.ts';
import { nameIn, variablesIn } from '../../../../src-shared/draft/placeholders.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { NamedResponse } from '../../../capture/formats/collections/response-values.ts';
import { Expansion, fillDraft, type Scope } from '../../../capture/formats/collections/variables.ts';
import type { KeptBodies } from '../kept-bodies.ts';
import type { SavedRequests } from '../saved-requests.ts';
import { definitionsFor } from './definitions.ts';
import { environmentsBeside } from './environment-files.ts';
import { localValues, type Permit, withPermittedFiles } from './local-access.ts';

const MAX_SHOWN_CHARACTERS = 300;
const MAX_LISTED_VARIABLES = 100;

/** Gives the composer's drafts their variables: from an environment, their collection and its earlier responses. */
export class DraftScopes {
  /** By collection, and then by the request's `reference`. */
  readonly #responses = new Map<string | undefined, Map<string, NamedResponse>>();

  constructor(
    private readonly library: () => SavedRequests,
    private readonly kept: KeptBodies,
  ) {}

  remember({ collection, reference = '' }: Draft, response: NamedResponse): void {
    this.#responses.set(collection, (this.#responses.get(collection) ?? new Map()).set(reference, response));
  }

  /** A draft as it is sent. With `maskSecret`, as it may be shown or copied. */
  fill(subject: DraftSubject, maskSecret?: Scope['maskSecret']): Draft {
    const { draft } = subject;
    const permit = this.#permit(draft, (resource) => {
      throw new UserError(`This request would read ${resource} on this computer. Allow that first.`, 'not-allowed');
    });
    const filled = fillDraft(draft, { ...this.#scope(subject, permit), maskSecret });
    return draft.collection ? withPermittedFiles(filled, dirname(draft.collection), permit) : filled;
  }

  describe(subject: DraftSubject): DraftVariables {
    const { draft } = subject;
    const unpermitted = new Set<string>();
    const permit = this.#permit(draft, (resource) => {
      unpermitted.add(resource);
      throw new UserError('It would be read from this computer, which you have not allowed yet.', 'not-allowed');
    });
    const scope = { ...this.#scope(subject, permit), maskSecret: () => '••••••' };
    const variables = variablesIn(draft)
      .slice(0, MAX_LISTED_VARIABLES)
      .map((placeholder) => {
        const source = scope.definitions.get(nameIn(placeholder))?.source;
        try {
          return { placeholder, source, value: new Expansion(scope).fill(placeholder).slice(0, MAX_SHOWN_CHARACTERS) };
        } catch (error) {
          return { placeholder, source, problem: messageOf(error) };
        }
      });
    if (draft.collection) {
      const filled = fillDraft(draft, { ...scope, maskSecret: undefined, keepUnknown: true });
      withPermittedFiles(
        filled,
        dirname(draft.collection),
        this.#permit(draft, (path) => unpermitted.add(path)),
      );
    }
    return { variables, unpermitted: [...unpermitted] };
  }

  /** A request that belongs to no collection was typed or pasted here, and may read what it names. */
  #permit({ collection }: Draft, refuse: (resource: string) => void): Permit {
    return (resource) => {
      if (collection === undefined || this.kept.contains(resource)) return;
      if (!this.library().collections.record(collection).allowed.includes(resource)) refuse(resource);
    };
  }

  #scope({ draft, environment }: DraftSubject, permit: Permit): Scope {
    if (variablesIn(draft).length === 0) return { definitions: new Map() };
    const { collections, environments: stored } = this.library();
    const file = draft.collection === undefined ? undefined : collections.files.get(draft.collection);
    const all = [...(file ? environmentsBeside(file.path) : []), ...stored.items];
    const environments = ['$shared', environment].flatMap((wanted) => all.filter(({ name }) => name === wanted));
    return {
      definitions: definitionsFor({
        collection: file?.content,
        secrets: file && collections.record(file.path).secrets,
        environments,
      }),
      responses: this.#responses.get(draft.collection),
      local: localValues(dirname(draft.collection ?? ''), permit),
    };
  }
}

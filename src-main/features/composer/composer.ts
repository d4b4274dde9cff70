import { resolve } from 'node:path';
import type { DraftSubject } from '../../../src-shared/api/collections.ts';
import type { composerApi, Subject } from '../../../src-shared/api/composer.ts';
import { blankDraft, type Draft } from '../../../src-shared/draft/draft.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { ProtobufEditor } from '../../capture/bodies/protobuf/edit/editor.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { ClientStack } from '../../traffic/client/client-stack.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { prepareDraft } from '../../traffic/client/prepare.ts';
import { decodeBody } from '../../wire/content/index.ts';
import { prepareReplay } from './captured.ts';
import { DraftScopes } from './collections/draft-scopes.ts';
import { createCollectionCalls } from './collections/handlers.ts';
import { editExchange } from './edit.ts';
import { KeptBodies } from './kept-bodies.ts';
import { paste } from './paste.ts';
import { editedProtobuf, protobufOf, withProtobufApplied } from './protobuf-drafts.ts';
import { Runs } from './runs.ts';
import { SavedRequests } from './saved-requests.ts';
import { writeSnippet } from './snippet.ts';
import { MAX_KEPT_RESPONSE, namedResponse } from './steps.ts';

/** Polling also sees a file that an editor or git replaces, and one on a network drive. */
const POLL_MS = 1000;

interface Parts {
  core: Core;
  captures: Captures;
  client: ClientStack;
}

export async function createComposer({ core, captures, client }: Parts): Promise<Feature<typeof composerApi>> {
  const runs = new Runs(core, client, () => captures.livePath);
  const kept = new KeptBodies(resolve(core.options.dataDir, 'request-bodies'));
  const scopes = new DraftScopes(library, kept);
  const collections = createCollectionCalls({ library, change, scopes });
  const protobuf = new ProtobufEditor(core.options.dataDir);
  let opened: SavedRequests | undefined;
  let poll: NodeJS.Timeout | undefined;
  let closed = false;

  /** Read on first use, since decrypting may ask for the keychain. Each use sees the collections' files as they are now. */
  function library(): SavedRequests {
    if (opened?.collections.refresh()) core.emit('composer.changed', opened.library);
    if (opened) return opened;
    opened = new SavedRequests(core);
    if (opened.isWhole) kept.sweep(opened.drafts);
    poll = setInterval(() => {
      try {
        if (core.attended) library();
      } catch (error) {
        clearInterval(poll);
        core.notify('warning', `Collections are no longer watched for changes: ${messageOf(error)}`);
      }
    }, POLL_MS).unref();
    return opened;
  }

  function change<Result>(work: (all: SavedRequests) => Result): Result {
    const all = library();
    const result = work(all);
    all.environments.flush();
    core.emit('composer.changed', all.library);
    return result;
  }

  async function prepareFilled(draft: Draft): Promise<Outgoing> {
    const parentId = draft.original?.capturePath === captures.livePath ? draft.original.id : undefined;
    return { ...(await prepareDraft(draft, core.settings.client.defaults)), parentId };
  }

  const prepare = async (subject: Subject): Promise<Outgoing> =>
    'draft' in subject
      ? prepareFilled(await withProtobufApplied(scopes.fill(subject), protobuf))
      : prepareReplay(captures, subject.capture, subject.id, core.settings.client.defaults);

  /** Finds the file of a draft's body. The URL and the headers stay as typed, since their variables may be unknown. */
  function fillBody({ draft, ...subject }: DraftSubject): Draft {
    const bare = { ...blankDraft(), collection: draft.collection, literal: draft.literal, body: draft.body };
    return { ...draft, body: scopes.fill({ ...subject, draft: bare }).body };
  }

  /** A `.http` file holds bytes, so an edit of protobuf is applied before it is saved. */
  async function savable(draft: Draft): Promise<Draft> {
    if (!draft.body.protobuf) return draft;
    const bytes = await editedProtobuf(fillBody({ draft }), protobuf);
    const content = bytes && { path: await kept.keep(bytes), bytes: undefined };
    return { ...draft, body: { ...draft.body, ...content, protobuf: undefined } };
  }

  async function rememberResponse(draft: Draft, id: number): Promise<void> {
    const { exchange, bodies } = (await captures.read('live', id)) ?? {};
    if (!exchange?.response) return;
    const { headers } = exchange.response;
    const { bytes } = decodeBody(bodies?.response ?? new Uint8Array(), headers, undefined, MAX_KEPT_RESPONSE);
    scopes.remember(draft, namedResponse(headers, bytes));
  }

  return {
    handlers: {
      ...collections.handlers,
      'composer.send': ({ run, subject, tab }) =>
        runs.send(
          run,
          tab,
          () => prepare(subject),
          async ({ id, response, failure }) => {
            if (closed) return;
            await captures.flush();
            if (!('draft' in subject)) return;
            if (subject.draft.reference) await rememberResponse(subject.draft, id);
            change((all) =>
              all.remember(subject.draft, failure ? undefined : response?.status, failure?.code === 'cancelled'),
            );
          },
        ),
      'composer.sendings': () => [...runs.sendings.values()],
      'composer.repeat': ({ run, subject, ...plan }) => runs.repeat(run, () => prepare(subject), plan),
      'composer.cancel': ({ run }) => runs.cancel(run),
      'composer.ping': ({ run }) => runs.socket(run).ping(),
      'composer.disconnect': ({ run, code, reason }) => runs.socket(run).close(code, reason),
      'composer.protobuf': async (subject) =>
        protobuf.read(await protobufOf(fillBody(subject)), subject.draft.body.protobuf),
      'composer.edit': ({ capture, id }) => editExchange(captures, kept, capture, id),
      'composer.paste': ({ text, allow }) => paste(text, new Map(allow), kept),
      'composer.keepFile': ({ path }) => kept.keepFile(path),
      async 'composer.snippet'({ subject, format }) {
        const filled = 'draft' in subject ? scopes.fill(subject, (placeholder) => placeholder) : undefined;
        const draft = filled && (await withProtobufApplied(filled, protobuf));
        return writeSnippet(format, await (draft ? prepareFilled(draft) : prepare(subject)), draft, kept);
      },

      'composer.tabs': () => [...library().tabs.items],
      'composer.keepTab'({ seen, ...tab }) {
        library().keepTab(tab, seen);
        core.emit('composer.tabChanged', { id: tab.id, tab });
      },
      'composer.closeTab'({ id }) {
        library().tabs.remove(id);
        runs.closeTab(id);
        core.emit('composer.tabChanged', { id });
      },
      'composer.library': () => library().library,
      async 'composer.save'(request) {
        const draft = await savable(request.draft);
        return change(({ saved }) => saved.save({ ...request, draft }));
      },
      'composer.deleteSaved': ({ id }) => change(({ saved }) => saved.remove(id)),
      'composer.recall'({ id }) {
        const entry = library().history.get(id);
        if (!entry) throw new UserError('This request is no longer in the history.', 'not-found');
        return entry.draft;
      },
      'composer.forget': ({ id }) => change(({ history }) => (id ? history.remove(id) : history.set([]))),
    },
    async close() {
      closed = true;
      clearInterval(poll);
      runs.close();
      opened?.flush();
      await collections.close?.();
      await protobuf.close();
    },
  };
}

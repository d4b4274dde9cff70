import { resolve } from 'node:path';
import type { composerApi, Subject } from '../../../src-shared/api/composer.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { ClientStack } from '../../traffic/client/client-stack.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { prepareDraft } from '../../traffic/client/prepare.ts';
import { prepareReplay } from './captured.ts';
import { editExchange } from './edit.ts';
import { KeptBodies } from './kept-bodies.ts';
import { paste } from './paste.ts';
import { Runs } from './runs.ts';
import { SavedRequests } from './saved-requests.ts';
import { writeSnippet } from './snippet.ts';

interface Parts {
  core: Core;
  captures: Captures;
  client: ClientStack;
}

export async function createComposer({ core, captures, client }: Parts): Promise<Feature<typeof composerApi>> {
  const runs = new Runs(core, client);
  const kept = new KeptBodies(resolve(core.options.dataDir, 'request-bodies'));
  let opened: SavedRequests | undefined;
  let closed = false;

  /** Read on first use, since decrypting may ask for the keychain. */
  function savedRequests(): SavedRequests {
    if (opened) return opened;
    opened = new SavedRequests(core);
    if (opened.isWhole) kept.sweep(opened.drafts);
    return opened;
  }

  function changeLibrary(change: (savedRequests: SavedRequests) => void): void {
    change(savedRequests());
    core.emit('composer.changed', savedRequests().library);
  }

  async function prepare(subject: Subject): Promise<Outgoing> {
    const { defaults } = core.settings.client;
    if (!('draft' in subject)) return prepareReplay(captures, subject.capture, subject.id, defaults);
    const { original } = subject.draft;
    const parentId = original?.capturePath === captures.livePath ? original.id : undefined;
    return { ...(await prepareDraft(subject.draft, defaults)), parentId };
  }

  return {
    handlers: {
      async 'composer.send'({ run, subject }) {
        const sent = await runs.send(run, () => prepare(subject));
        if (closed) return sent;
        const { response, failure } = sent.exchange;
        if ('draft' in subject)
          changeLibrary((all) => all.remember(subject.draft, failure ? undefined : response?.status));
        await captures.flush();
        return sent;
      },
      'composer.repeat': ({ run, subject, ...plan }) => runs.repeat(run, () => prepare(subject), plan),
      'composer.cancel': ({ run }) => runs.cancel(run),
      'composer.edit': ({ capture, id }) => editExchange(captures, kept, capture, id),
      'composer.paste': ({ text, allow }) => paste(text, new Map(allow), kept),
      'composer.snippet': async ({ subject, format }) =>
        writeSnippet(format, await prepare(subject), 'draft' in subject ? subject.draft : undefined, kept),

      'composer.tabs': () => [...savedRequests().tabs.items],
      'composer.keepTab': (tab) => savedRequests().tabs.put(tab),
      'composer.closeTab': ({ id }) => savedRequests().tabs.remove(id),
      'composer.library': () => savedRequests().library,
      'composer.save': (request) =>
        changeLibrary(({ saved }) => {
          saved.put(request);
          saved.flush();
        }),
      'composer.deleteSaved': ({ id }) => changeLibrary(({ saved }) => saved.remove(id)),
      'composer.recall'({ id }) {
        const entry = savedRequests().history.items.find((one) => one.id === id);
        if (!entry) throw new UserError('This request is no longer in the history.', 'not-found');
        return entry.draft;
      },
      'composer.forget': ({ id }) => changeLibrary(({ history }) => (id ? history.remove(id) : history.set([]))),
    },
    close() {
      closed = true;
      runs.close();
      opened?.flush();
    },
  };
}

import { create } from 'zustand';
import type { DraftSubject } from '../../src-shared/api/collections.ts';
import type { ComposerTab, Sending, Subject } from '../../src-shared/api/composer.ts';
import type { Draft } from '../../src-shared/draft/draft.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { SNIPPETS, type SnippetFormat } from '../../src-shared/snippets/index.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import type { RowTarget } from '../app/feature.ts';
import { choice } from '../app/remembered.ts';
import { engine } from '../engine/engine.ts';
import { selectExchange, showExchanges } from '../traffic/store.ts';
import { confirm, copyText, toast, toneOfStatus } from '../ui/index.ts';
import { currentEnvironment } from './library.ts';
import { newId } from './tab-sync.ts';

const ASK_ABOVE = 10;
const MOST_COPIED = 200;
const SLOW_MS = 700;

/** Apart from the traffic screen's tab, so that a send shows its response whatever was last read there. */
export const responseTab = choice<string>('composer.responseTab', 'response');

/** The last send of each tab. The engine keeps them, so that they outlive a reload and show in every window. */
export const useSendings = create<Record<string, Sending | undefined>>(() => ({}));

function show(sending: Sending): void {
  const last = useSendings.getState()[sending.tab];
  // The last response stays until there is a new one, so that a quick answer does not flash.
  const kept = sending.busy && sending.ids.length === 0 && last && { ids: last.ids, capturePath: last.capturePath };
  if (sending.busy && sending.socket && !last?.socket) responseTab.set('messages');
  useSendings.setState({ [sending.tab]: { ...sending, ...kept } });
}
engine.on('composer.sending', show);

export async function loadSendings(): Promise<void> {
  const all = await engine.call('composer.sendings');
  useSendings.setState(Object.fromEntries(all.map((sending) => [sending.tab, sending])), true);
}

export const subjectOf = (draft: Draft): DraftSubject => ({
  draft,
  environment: currentEnvironment.get() || undefined,
});

export async function send({ id: tab, draft }: ComposerTab): Promise<void> {
  if (useSendings.getState()[tab]?.busy) return;
  const run = newId();
  show({ run, tab, ids: [], busy: true });
  try {
    await engine.call('composer.send', { run, tab, subject: subjectOf(draft) });
  } catch (error) {
    const lost = 'Tapline was disconnected, so the request may or may not have been sent.';
    if (codeOf(error) !== 'in-use')
      show({ run, tab, ids: [], busy: false, refusal: codeOf(error) === 'disconnected' ? lost : messageOf(error) });
  }
}

/** Closes an open WebSocket in good order, and cuts anything else. */
export async function cancel({ id }: ComposerTab): Promise<void> {
  const sending = useSendings.getState()[id];
  if (sending?.busy && sending.socket === 'open') await engine.call('composer.disconnect', { run: sending.run });
  else if (sending?.busy) await engine.call('composer.cancel', { run: sending.run });
}

async function replayOne(capture: string, id: number, run: string): Promise<void> {
  const {
    response,
    failure,
    duration = 0,
    id: sent,
  } = (await engine.call('composer.send', { run, subject: { capture, id } })).exchange;
  const action = { title: 'Show', run: () => selectExchange('live', sent) };
  if (failure || !response) toast(`The replay failed. ${failure?.message ?? ''}`, { tone: 'danger', action });
  else
    toast(`Replayed: ${response.status} in ${formatDuration(duration)}`, {
      tone: toneOfStatus(response.status),
      action,
    });
}

async function replayEach(capture: string, ids: number[], run: string, signal: AbortSignal): Promise<void> {
  const sent: number[] = [];
  const refusals: string[] = [];
  for (const id of ids) {
    if (signal.aborted) break;
    await engine.call('composer.send', { run, subject: { capture, id } }).then(
      ({ exchange }) => sent.push(exchange.id),
      (error) => refusals.push(`#${id}: ${messageOf(error)}`),
    );
  }
  const rest = refusals.length ? `. ${refusals.length} could not be sent, such as ${refusals[0]}` : '';
  toast(`Replayed ${formatCount(sent.length, 'request')}${rest}`, {
    tone: rest ? 'warning' : 'success',
    action: sent.length ? { title: 'Show', run: () => showExchanges({ capture: 'live', ids: sent }) } : undefined,
  });
}

/** Several go one after another, in the order that they were captured. */
export async function replay({ capture, row, ids }: RowTarget): Promise<void> {
  const title = `Replay ${formatCount(ids.length, 'request')}?`;
  if (ids.length > ASK_ABOVE && !(await confirm({ title, message: 'Each is sent again, in turn.', action: 'Replay' })))
    return;
  const run = newId();
  const stopping = new AbortController();
  stopping.signal.onabort = () => engine.call('composer.cancel', { run });
  let dismiss: (() => void) | undefined;
  const timer = setTimeout(() => {
    dismiss = toast('Replaying…', { action: { title: 'Stop', run: () => stopping.abort() } });
  }, SLOW_MS);
  const inOrder = [...ids].sort((a, b) => a - b);
  await (ids.length > 1 ? replayEach(capture, inOrder, run, stopping.signal) : replayOne(capture, row.id, run)).finally(
    () => {
      clearTimeout(timer);
      dismiss?.();
    },
  );
}

export async function copyAs(format: SnippetFormat, subjects: Subject[]): Promise<void> {
  if (subjects.length > MOST_COPIED) throw new Error(`Select at most ${MOST_COPIED} requests to copy.`);
  const snippets = await Promise.all(subjects.map((subject) => engine.call('composer.snippet', { subject, format })));
  await copyText(snippets.join('\n\n'), `as ${SNIPPETS[format].title}`);
}

import { create } from 'zustand';
import type { ComposerTab, SendProgress, Subject } from '../../src-shared/api/composer.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { SNIPPETS, type SnippetFormat } from '../../src-shared/snippets/index.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import type { RowTarget } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { selectExchange, showExchanges } from '../traffic/store.ts';
import { confirm, copyText, toast, toneOfStatus } from '../ui/index.ts';
import { newId } from './tabs.ts';

/** The last send of a tab. */
export interface Sending extends SendProgress {
  busy: boolean;
  /** Why nothing was sent. */
  refusal?: string;
}

const ASK_ABOVE = 10;
const MOST_COPIED = 200;
const SLOW_MS = 700;

export const useSendings = create<Record<string, Sending | undefined>>(() => ({}));

engine.on('composer.progress', (progress) => {
  const [tab, sending] = Object.entries(useSendings.getState()).find(([, one]) => one?.run === progress.run) ?? [];
  if (tab && sending?.busy) useSendings.setState({ [tab]: { ...progress, busy: true } });
});

export async function send({ id, draft }: ComposerTab): Promise<void> {
  const last = useSendings.getState()[id];
  if (last?.busy) return;
  const run = newId();
  // The last response stays until there is a new one, so that a quick answer does not flash.
  useSendings.setState({ [id]: { run, ids: last?.ids ?? [], busy: true } });
  try {
    const { ids } = await engine.call('composer.send', { run, subject: { draft } });
    useSendings.setState({ [id]: { run, ids, busy: false } });
  } catch (error) {
    useSendings.setState({ [id]: { run, ids: [], busy: false, refusal: messageOf(error) } });
  }
}

export async function cancel({ id }: ComposerTab): Promise<void> {
  const sending = useSendings.getState()[id];
  if (sending?.busy) await engine.call('composer.cancel', { run: sending.run });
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

import { create } from 'zustand';
import type { PauseEdit, Rule } from '../../src-shared/rules/index.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { oneAtATime } from '../app/one-at-a-time.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { reportFailure } from '../ui/index.ts';

export interface Drafts {
  /** By the rule's id, or by one from `newRuleId`. */
  [key: `rule:${string}`]: Rule | undefined;
  [key: `pause:${number}`]: PauseEdit | undefined;
}

const randomId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('');
export const newRuleId = (): string => `new-${randomId()}`;

/**
 * Unsaved rules and edits of paused messages. They are copied to the engine, and not to the tab's storage, since they may
 * hold passwords and large bodies, and since a message must not leave one tab without the edits made in another.
 */
export const useDrafts = create<Drafts>(() => ({}));

const self = randomId();
const unsent = new Map<string, unknown>();
let run: string | undefined;

function apply(key: string, value: unknown): void {
  useDrafts.setState((drafts) => {
    const next = { ...drafts, [key]: value };
    if (value === undefined) Reflect.deleteProperty(next, key);
    return next;
  }, true);
}

const report = (error: unknown): unknown => codeOf(error) === 'disconnected' || reportFailure(error);

const send = oneAtATime(async () => {
  for (const [key, value] of [...unsent]) {
    const failure = await engine.call('rules.setDraft', { key, value, by: self }).catch((error: unknown) => error);
    if (codeOf(failure) === 'disconnected') return;
    if (failure) reportFailure(failure);
    if (unsent.get(key) === value) unsent.delete(key);
  }
});

export function putDraft<Key extends keyof Drafts>(key: Key, value: Drafts[Key]): void {
  apply(key, value);
  unsent.set(key, value);
  send();
}

/** The same for equal drafts, whatever the order of their keys. */
const textOf = (draft: unknown): string =>
  JSON.stringify(draft, (_key, one) =>
    one?.constructor === Object ? Object.entries(one).sort(([a], [b]) => (a < b ? -1 : 1)) : one,
  );

async function load(): Promise<void> {
  const kept = await engine.call('rules.drafts');
  if (run !== undefined && run !== kept.run) {
    // After a restart the ids mean other rules and messages, so an edit that the engine did not restore
    // becomes a new rule.
    unsent.clear();
    const restored = new Set(Object.values(kept.drafts).map(textOf));
    for (const [key, value] of Object.entries(useDrafts.getState())) {
      if (key.startsWith('rule:') && !restored.has(textOf(value)))
        unsent.set(key.startsWith('rule:new-') ? key : `rule:${newRuleId()}`, value);
    }
  }
  run = kept.run;
  const all = Object.entries({ ...kept.drafts, ...Object.fromEntries(unsent) });
  useDrafts.setState(Object.fromEntries(all.filter(([, value]) => value !== undefined)) as Drafts, true);
  send();
}

engine.on('rules.draftChanged', ({ key, value, by }) => {
  if (by !== self && !unsent.has(key)) apply(key, value ?? undefined);
});
onReconnect(() => void load().catch(report));
load().catch(report);

import type { ConsoleLine, RulesState, rulesApi } from '../../../src-shared/api/rules.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { Stage } from '../../exchange/request.ts';
import type { TunnelRules } from '../../traffic/proxy/relay.ts';
import { Breakpoints } from './breakpoints.ts';
import { Drafts } from './drafts.ts';
import { editingHandlers, listingOf } from './editing.ts';
import { recordingThread } from './playback/recording.ts';
import { replyOf } from './recorded-reply.ts';
import { RuleList } from './rule-list.ts';
import { type RuleSource, savedRules, watchedRules } from './rule-source.ts';
import { rulesStage, tunnelRules } from './stage.ts';
import type { Services } from './step.ts';

export interface Rules extends Feature<typeof rulesApi> {
  stage: Stage;
  tunnels: TunnelRules;
  list: RuleList;
}

const MAX_CONSOLE_LINES = 500;
const ANNOUNCE_MS = 150;

/** Runs `work` a moment after it is asked for, once however often that is. */
function gathered(work: () => void): () => void {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    setTimeout(() => {
      asked = false;
      work();
    }, ANNOUNCE_MS).unref();
  };
}

export async function createRules({ core, captures }: { core: Core; captures: Captures }): Promise<Rules> {
  let source: RuleSource | undefined;
  let lines: ConsoleLine[] = [];
  let lastLine = 0;
  const state = (): RulesState => ({
    rules: list.rules.map((live) => ({ ...listingOf(live), temporary: list.temporary.has(live.ref.id) || undefined })),
    strict: list.strict,
    file: source?.file,
  });
  const hits = (): Record<string, number> => Object.fromEntries(list.rules.map((live) => [live.ref.id, live.hits]));
  const counted = gathered(() => core.emit('rules.counted', hits()));
  const logged = gathered(() => core.emit('rules.logged', {}));
  const changed = (): void => {
    core.emit('rules.changed', state());
    counted();
    drafts.rulesChanged();
  };
  const log: Services['log'] = (line) => {
    if (lines.push({ ...line, id: ++lastLine, at: Date.now() }) > MAX_CONSOLE_LINES) lines.shift();
    if (!core.attended) core.options.log?.(`script: ${line.text}`);
    logged();
  };
  const drafts = new Drafts(core, () => state().rules);
  const reader = recordingThread();
  const breakpoints = new Breakpoints(core, drafts);
  const list: RuleList = new RuleList({ breakpoints, log }, { changed, counted });
  async function close(): Promise<void> {
    drafts.close();
    await breakpoints.close();
    await source?.close();
    await Promise.all([list.close(), reader.close()]);
  }
  try {
    const path = core.options.rules;
    source = path ? await watchedRules(path, core, list, changed) : savedRules(core, list, changed);
  } catch (error) {
    await close();
    throw error;
  }

  return {
    list,
    stage: rulesStage(list),
    tunnels: tunnelRules(list),
    close,
    handlers: {
      ...editingHandlers(list, source, changed),
      'rules.state': state,
      'rules.hits': hits,
      'rules.resetHits': () => list.resetHits(),
      'rules.verify': () => list.verify(),
      async 'rules.replyOf'({ capture, id }) {
        const whole = await captures.read(capture, id);
        if (!whole) throw new UserError('That exchange is no longer in the capture.', 'not-found');
        return replyOf(whole.exchange, whole.bodies.response);
      },
      async 'rules.conversationOf'({ capture, id }) {
        await captures.flush();
        return reader.call('conversation', { capture: captures.pathOf(capture), id });
      },
      'rules.drafts': () => drafts.all,
      'rules.setDraft'(change) {
        const pause = /^pause:(\d+)$/.exec(change.key)?.[1];
        if (!pause || breakpoints.message(Number(pause))) drafts.set(change);
      },
      'rules.console': () => lines,
      'rules.clearConsole'({ id }) {
        lines = lines.filter(({ ruleId }) => ruleId !== id);
        logged();
      },
      'breakpoints.list': () => breakpoints.list,
      'breakpoints.message': ({ id }) => breakpoints.message(id),
      'breakpoints.read'({ id }) {
        const message = breakpoints.message(id);
        if (!message) throw new UserError('That message is no longer paused.', 'not-found');
        return message;
      },
      'breakpoints.protobuf': ({ id, edit, bodyBase64 }) => breakpoints.protobuf(id, edit, bodyBase64),
      'breakpoints.decide': ({ id, decision }) => breakpoints.decide(id, decision),
    },
  };
}

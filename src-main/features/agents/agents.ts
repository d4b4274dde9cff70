import { randomUUID } from 'node:crypto';
import type { AgentChange, AgentsState, agentsApi } from '../../../src-shared/api/agents.ts';
import type { flowsApi } from '../../../src-shared/api/flows.ts';
import type { rulesApi } from '../../../src-shared/api/rules.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import type { Captures } from '../../capture/store/captures.ts';
import { powerShellString, shLine } from '../devices/quoting.ts';
import { describeMock, mockRule } from './mock-rule.ts';

interface Parts {
  core: Core;
  captures: Captures;
  rules: Feature<typeof rulesApi>;
  flows: Feature<typeof flowsApi>;
}

const KEPT_CHANGES = 200;
/** MCP clients give up on a tool after a minute. */
const REPLAY_MS = 45_000;

/** What MCP clients may change, and the record of what they did. */
export function createAgents({ core, captures, rules, flows }: Parts): Feature<typeof agentsApi> {
  const { command: tapline = ['tapline'], dataDir } = core.options;
  const command: AgentsState['command'] = [...tapline, 'mcp', '--data-dir', dataDir];
  const commandLine = process.platform === 'win32' ? command.map(powerShellString).join(' ') : shLine(command);
  /** What each mock answers, by the id of its rule. */
  const mocks = new Map<string, string>();
  let changes: AgentChange[] = [];
  let lastId = 0;
  let seenId = 0;

  const state = (): AgentsState => ({
    command,
    commandLine,
    changes,
    unseen: lastId - seenId,
  });
  const stamp = (agent: string) => ({ id: ++lastId, at: Date.now(), agent });

  function record(change: AgentChange): void {
    changes = [change, ...changes].slice(0, KEPT_CHANGES);
    core.emit('agents.changed', state());
  }

  function checkAllowed(): void {
    if (core.settings.agents.allowChanges) return;
    throw new UserError(
      'Changes are not allowed. Ask the user to turn on "Allow agents to make changes" in Tapline, under Settings › Agents.',
      'not-allowed',
    );
  }

  return {
    handlers: {
      'agents.state': state,
      'agents.seen'({ id }) {
        seenId = Math.max(seenId, Math.min(id, lastId));
        core.emit('agents.changed', state());
      },
      async 'agents.capture'() {
        await captures.flush();
        return captures.livePath;
      },
      async 'agents.mock'({ agent, ...mock }) {
        checkAllowed();
        const rule = mockRule(mock, agent);
        const [ruleId = ''] = (await rules.handlers['rules.add']({ rules: [rule], at: 0, temporary: true })).ids;
        mocks.set(ruleId, describeMock(mock));
        record({ ...stamp(agent), type: 'mock', ruleId, summary: `Mocked ${describeMock(mock)}` });
        return { id: ruleId, match: rule.match };
      },
      async 'agents.unmock'({ agent, id }) {
        checkAllowed();
        const mock = mocks.get(id);
        // A mock that the user has edited and saved is theirs.
        const listed = (await rules.handlers['rules.list'](undefined)).rules.find((rule) => rule.id === id);
        if (!mock || !listed?.temporary)
          throw new UserError(
            'No mock of an agent has this id. The user may have removed it, or made it their own.',
            'not-found',
          );
        await rules.handlers['rules.remove']({ id });
        record({ ...stamp(agent), type: 'unmock', ruleId: id, summary: `Stopped mocking ${mock}` });
      },
      async 'agents.replay'({ agent, ids }) {
        checkAllowed();
        const job = randomUUID();
        const capturePath = captures.livePath;
        const timer = setTimeout(() => flows.handlers['flows.cancel']({ job }), REPLAY_MS);
        try {
          const selection = { capture: 'live', filter: '', ids };
          const run = await flows.handlers['flows.replay']({ selection, cut: [], keepGoing: true, job });
          const sent = run.results.filter(({ replayId }) => replayId !== undefined);
          const exchanges = sent.flatMap(({ replayId }) => replayId ?? []);
          const more = sent.length > 1 ? ` and ${formatCount(sent.length - 1, 'more request')}` : '';
          if (sent[0])
            record({
              ...stamp(agent),
              type: 'replay',
              exchanges,
              capturePath,
              summary: `Replayed ${sent[0].url.slice(0, 300)}${more}`,
            });
          return run;
        } finally {
          clearTimeout(timer);
        }
      },
    },
  };
}

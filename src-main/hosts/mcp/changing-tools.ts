import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { z } from 'zod';
import { agentMock, agentReplay } from '../../../src-shared/api/agents.ts';
import type { EngineApi } from '../../../src-shared/api/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import type { Reading } from './reading-tools.ts';

const ONCE_ALLOWED = 'It works once the user has allowed changes in Tapline’s settings, and the user sees each use.';

/** The engine, not this process, decides whether changes are allowed, so the switch takes effect at once. */
export function addChangingTools(server: McpServer, { thread, path, results }: Reading, call: EngineApi['call']): void {
  const agent = (): string => server.server.getClientVersion()?.name.slice(0, 60) || 'unnamed';
  server.registerTool(
    'add_mock',
    {
      title: 'Mock a response',
      description: `Has Tapline answer matching requests itself, ahead of all other rules, until the mock is removed or Tapline quits. ${ONCE_ALLOWED}`,
      inputSchema: agentMock.shape,
      annotations: { destructiveHint: false, openWorldHint: false },
    },
    (mock) =>
      results.of(async () => {
        const { id, match } = await call('agents.mock', { ...mock, agent: agent() });
        return {
          notes: [`Added the mock with the id "${id}", for: ${match}`, 'Remove it with remove_mock when you are done.'],
          data: [],
        };
      }),
  );
  server.registerTool(
    'remove_mock',
    {
      title: 'Remove a mock',
      description: `Removes a mock that add_mock made. The user's own rules cannot be removed. ${ONCE_ALLOWED}`,
      inputSchema: { id: z.coerce.string().describe('The id that add_mock gave.') },
      annotations: { destructiveHint: false, openWorldHint: false },
    },
    ({ id }) =>
      results.of(async () => {
        await call('agents.unmock', { id, agent: agent() });
        return { notes: ['Removed the mock.'], data: [] };
      }),
  );
  server.registerTool(
    'replay_exchanges',
    {
      title: 'Send requests again',
      description: `Sends captured requests again to their real servers, with their real credentials, in the order of their ids. A POST takes effect again. Values that earlier responses give, such as a fresh token, are carried into later requests. ${ONCE_ALLOWED}`,
      inputSchema: agentReplay.shape,
      annotations: { destructiveHint: true, openWorldHint: true },
    },
    ({ ids }) =>
      results.of(async () => {
        const run = await call('agents.replay', { ids, agent: agent() });
        // An error here would read as if nothing had been sent, and invite a second replay.
        return path()
          .then((capture) => thread.call('replayed', { path: capture, query: { ids, run } }))
          .catch((error: unknown) => ({
            notes: [
              'The requests were sent. List the new exchanges with the filter source=replay.',
              `They could not be read now (${codeOf(error) ?? 'internal'}).`,
            ],
            data: [],
          }));
      }),
  );
}

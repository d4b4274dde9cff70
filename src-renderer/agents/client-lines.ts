import type { AgentsState } from '../../src-shared/api/agents.ts';

interface ClientLines {
  label: string;
  /** Where the lines go. */
  hint: string;
  write(state: AgentsState): string;
}

const json = (value: object): string => JSON.stringify(value, null, 2);

export const CLIENTS = {
  json: {
    label: 'JSON',
    hint: 'Add this to the MCP configuration of Cursor, Claude Desktop or another client.',
    write: ({ command: [command, ...args] }) => json({ mcpServers: { tapline: { command, args } } }),
  },
  claude: {
    label: 'Claude Code',
    hint: 'Run this in a terminal.',
    write: ({ commandLine }) => `claude mcp add tapline -- ${commandLine}`,
  },
  codex: {
    label: 'Codex',
    hint: 'Run this in a terminal.',
    write: ({ commandLine }) => `codex mcp add tapline -- ${commandLine}`,
  },
  vscode: {
    label: 'VS Code',
    hint: 'Add this to .vscode/mcp.json.',
    write: ({ command: [command, ...args] }) => json({ servers: { tapline: { type: 'stdio', command, args } } }),
  },
} satisfies Record<string, ClientLines>;

export type ClientName = keyof typeof CLIENTS;

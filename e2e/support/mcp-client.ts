import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { cleanEnv } from './command.ts';

export interface McpClient {
  client: Client;
  /** A tool's text. It rejects if the tool reports an error. */
  use(name: string, input?: Record<string, unknown>): Promise<string>;
}

/** Starts an MCP server as a client's configuration would, and connects the SDK's client to it. The caller closes it. */
export async function mcpClient([command = '', ...args]: string[], env?: NodeJS.ProcessEnv): Promise<McpClient> {
  const client = new Client({ name: 'test-agent', version: '1' });
  await client.connect(new StdioClientTransport({ command, args, env: cleanEnv(env) as Record<string, string> }));
  return {
    client,
    async use(name, input = {}) {
      const { content, isError } = await client.callTool({ name, arguments: input });
      const text = (content as { text: string }[]).map((part) => part.text).join('\n');
      if (isError) throw new Error(text);
      return text;
    },
  };
}

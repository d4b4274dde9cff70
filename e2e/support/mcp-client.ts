import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

export interface McpClient {
  client: Client;
  /** A tool's text. It rejects if the tool reports an error. */
  use(name: string, input?: Record<string, unknown>): Promise<string>;
}

/** Starts an MCP server as a client's configuration would, and connects the SDK's client to it. The caller closes it. */
export async function mcpClient([command = '', ...args]: string[]): Promise<McpClient> {
  const client = new Client({ name: 'test-agent', version: '1' });
  // The SDK passes on only a few variables. Ubuntu keeps a binary in a project's folder from making Chromium's sandbox.
  await client.connect(new StdioClientTransport({ command, args, env: { ELECTRON_DISABLE_SANDBOX: '1' } }));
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

import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { z } from 'zod';
import { FILTER_FLAGS, FILTER_KEYS } from '../../../src-shared/filter/keys.ts';
import type { Thread } from '../../base/workers/thread.ts';
import { PARTS } from './answers/part-names.ts';
import type { AnswerFunctions } from './answers-worker.ts';
import type { Results } from './result.ts';

export interface Reading {
  thread: Thread<AnswerFunctions>;
  /** The capture's path at this moment. */
  path(): Promise<string>;
  results: Results;
}

const annotations = { readOnlyHint: true, openWorldHint: false };

const FILTERS = `Terms joined by spaces must all hold; or, -term and parentheses also work. A bare word is looked for in the URL. key:text contains, key=text equals, key~/regex/ matches, and < > compare. Examples: "is:error", "host=api.test method=POST status>=400", "duration>500ms", "res.header.content-type:json", 'res.body:"not found"'. Keys: ${Object.keys(FILTER_KEYS).join(', ')}. Values of is: ${Object.keys(FILTER_FLAGS).join(', ')}.`;

/** Models often put a number in quotes. */
const whole = (min: number, max = 2 ** 40) => z.coerce.number().int().min(min).max(max);
const id = whole(1).describe('The number after # in a list.');
const limit = whole(1, 100).default(25).describe('The most exchanges to give.');
const cursor = whole(0).optional().describe('From a result that was cut, to go on with the same query.');
const offset = whole(0).default(0).describe('From a result that was cut.');
const filter = z.string().max(4000).default('');

export function addReadingTools(server: McpServer, { thread, path, results }: Reading): void {
  server.registerTool(
    'list_exchanges',
    {
      title: 'List and search exchanges',
      description:
        'Lists captured HTTP exchanges and WebSockets, one a line: id, method, URL, status or failure, duration and size. Start here. The filter "is:error" finds calls that failed.',
      inputSchema: {
        filter: filter.describe(FILTERS),
        search: z
          .string()
          .max(1000)
          .optional()
          .describe(
            'Text to find in URLs, headers, decoded bodies and messages, in any letter case. Each match is shown in context.',
          ),
        order: z.enum(['newest', 'oldest']).default('newest'),
        limit,
        cursor,
      },
      annotations,
    },
    (query, { signal }) => results.of(async () => thread.call('list', { path: await path(), query }, { signal })),
  );
  server.registerTool(
    'get_exchange',
    {
      title: 'Read an exchange',
      description:
        'Reads one exchange: why it failed and the fix, timings, headers, decoded bodies and WebSocket messages. Long parts are cut, and can be read on with part and offset.',
      inputSchema: {
        id,
        part: z
          .enum(PARTS)
          .optional()
          .describe(
            'Only this part, at greater length. Where a rule edited the exchange, "forwarded" is the request that went on, and "original" is what the origin answered.',
          ),
        offset,
      },
      annotations,
    },
    (query, { signal }) => results.of(async () => thread.call('read', { path: await path(), query }, { signal })),
  );
  server.registerTool(
    'trace_value',
    {
      title: 'Trace a value',
      description:
        'Finds the response that first gave a value, such as an id, a token or a cookie, and the requests that carried it, also percent-encoded, escaped or in base64.',
      inputSchema: {
        value: z.string().min(1).max(4000).describe('The value or, for a secret, its placeholder, as REDACTED-3.'),
        limit,
        cursor,
      },
      annotations,
    },
    (query, { signal }) => results.of(async () => thread.call('trace', { path: await path(), query }, { signal })),
  );
  server.registerTool(
    'get_findings',
    {
      title: 'Find what slows traffic down or leaks',
      description:
        'Examines the traffic for faults such as connections that are not reused, duplicate requests, missing compression and secrets sent to other sites. Each finding has its cost, its exchanges and a fix.',
      inputSchema: { filter: filter.describe('Examine only what matches, as in list_exchanges.'), offset },
      annotations,
    },
    (query, { signal }) => results.of(async () => thread.call('findings', { path: await path(), query }, { signal })),
  );
  server.registerTool(
    'compare_exchanges',
    {
      title: 'Compare two exchanges',
      description:
        'Gives the lines in which the requests, responses and messages of two exchanges differ. Use it on a call that works and one that does not.',
      inputSchema: { a: id, b: id, offset },
      annotations,
    },
    (query, { signal }) => results.of(async () => thread.call('compare', { path: await path(), query }, { signal })),
  );
}

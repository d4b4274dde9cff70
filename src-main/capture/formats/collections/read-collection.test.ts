import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readHttpFile } from './http/read.ts';
import { writeHttpFile } from './http/write.ts';
import { readCollection, readCollectionFile } from './read-collection.ts';

const SAMPLES = resolve('../shared/samples');
const read = (document) => readCollection(JSON.stringify(document), 'json');

test.skipIf(!existsSync(SAMPLES)).each(
  Object.entries({
    'http/jetbrains-post.http': 4,
    'http/vs-eshop.http': 6,
    'http/vscode-booking.rest': 19,
    'http/vscode-bookshop.http': 10,
    'http/vscode-dapr.http': 3,
    'postman/inherited-auth.json': 8,
    'postman/v20-folders.json': 3,
    'postman/v20-petstore.json': 20,
    'postman/v21-graphql.json': 5,
    'postman/v21-folders.json': 3,
    'postman/wise-environment.json': 0,
    'openapi/v20-gotify.json': 42,
    'openapi/v30-petstore.yaml': 19,
    'openapi/v30-circular.json': 3,
    'openapi/v31-museum.yaml': 8,
  }),
)('%s has %i requests, also once it is written as .http', async (name, count) => {
  const collection = await readCollectionFile(resolve(SAMPLES, name));
  const again = readHttpFile(writeHttpFile(collection));
  for (const { requests, problems } of [collection, again]) expect([requests.length, problems]).toEqual([count, []]);
  expect(again.requests.map(({ draft }) => draft.url)).toEqual(collection.requests.map(({ draft }) => draft.url));
});

test('Postman: auth is inherited, rows that are off stay off, and scripts are counted', async () => {
  const url = {
    raw: 'a.test/:id',
    variable: [{ key: 'id', value: 7 }],
    query: [
      { key: 'q', value: 'a b&{{c}}' },
      { key: 'n', disabled: true },
    ],
  };
  const body = { mode: 'urlencoded', urlencoded: [{ key: 'a', value: '1+1' }] };
  const { requests, notes, problems } = await read({
    auth: { type: 'bearer', bearer: [{ key: 'token', value: '{{t}}' }] },
    event: [{ script: { exec: ['run()'] } }, { script: { exec: [''] } }],
    item: [
      { name: 'F', item: [{ name: 'One', request: { method: 'post', url, body } }] },
      { name: 'Bad', request: { method: 'PUT', body: { mode: 'odd' } } },
      { name: 'Open', request: { url: 'b.test', auth: { type: 'noauth' } } },
    ],
  });
  expect(requests).toMatchObject([
    {
      title: 'F / One',
      draft: {
        method: 'POST',
        url: 'a.test/7?q=a%20b%26{{c}}',
        parked: [{ field: 'n=' }],
        body: { form: 'a=1%2B1' },
        auth: { token: '{{t}}' },
      },
    },
    { draft: { auth: { type: 'auto' } } },
  ]);
  expect([notes, problems]).toEqual([['Scripts are not run: 1 left out.'], [expect.stringContaining('"Bad"')]]);
});

test('OpenAPI: examples are made, and references that loop or fan out are bounded', async () => {
  const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
  const post = (schema) => ({ post: { requestBody: { content: { 'application/json': { schema } } } } });
  const fan = (to) => ({
    properties: Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`p${n}`, ref(`fan${to}`)])),
  });
  const { requests, problems, variables } = await read({
    openapi: '3.1.0',
    servers: [{ url: 'https://{region}.a.test/', variables: { region: { default: 'eu' } } }],
    paths: {
      '/a/{id}': { parameters: [{ in: 'path', name: 'id', example: 5 }], ...post({ allOf: [ref('tree')] }) },
      '/loop': post(ref('loop')),
      '/fan': post(ref('fan0')),
    },
    components: {
      schemas: {
        tree: { properties: { id: { readOnly: true }, kind: { enum: ['oak'] }, kids: { items: ref('tree') } } },
        loop: ref('loop'),
        ...Object.fromEntries(Array.from({ length: 9 }, (_, n) => [`fan${n}`, fan((n + 1) % 9)])),
      },
    },
  });
  expect(Object.fromEntries(variables)).toEqual({ baseUrl: 'https://eu.a.test', id: '5' });
  expect(requests[0].draft.url).toBe('{{baseUrl}}/a/{{id}}');
  expect(JSON.parse(requests[0].draft.body.text)).toEqual({ kind: 'oak', kids: [] });
  expect(requests[1].draft.body.text.length).toBeLessThan(100_000);
  expect(problems).toEqual([expect.stringMatching(/^POST \/loop .*back to itself/)]);
});

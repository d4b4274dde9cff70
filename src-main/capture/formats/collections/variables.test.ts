import { expect, test } from 'vitest';
import { draft } from '../../../../src-shared/draft/draft.ts';
import { readHttpFile } from './http/read.ts';
import { withoutSecrets } from './secrets.ts';
import { definitionsOf, fillDraft } from './variables.ts';

const body = '{"id":9007199254740993,"a-b":[{"t":"x\\"&+y"}],"n":5.0}';
const responses = new Map([['first', { headers: [['Location', '/next?a=1']], body }]]);

function filled(text) {
  const { requests, variables } = readHttpFile(text);
  return fillDraft(requests[0].draft, { definitions: new Map(definitionsOf(variables, 'the file')), responses });
}

test.each([
  ['GET a.test/{{first.response.body.$.id}}/{{ first.response.body.n }}', { url: 'a.test/9007199254740993/5.0' }],
  ['GET a.test{{first.response.headers.location}}', { url: 'a.test/next?a=1' }],
  ['@t={{first.response.body.$.a-b[0].t}}\nGET a.test/?t={{t}}', { url: 'a.test/?t=x"%26%2By' }],
  [
    'POST a.test\nContent-Type: application/json\n\n["{{first.response.body.$..t}}",{{first.response.body.$.id}}]',
    { body: { text: '["x\\"&+y",9007199254740993]' } },
  ],
  [
    '@plain=p"w\\d\n@escaped=p\\"w\nPOST a.test\nContent-Type: application/json\n\n["{{plain}}","{{escaped}}"]',
    { body: { text: '["p\\"w\\\\d","p\\"w"]' } },
  ],
  ['@q=a=1&b=2\n@v=é/&\nGET a.test/{{%v}}?{{q}}&v={{v}}', { url: 'a.test/%C3%A9%2F%26?a=1&b=2&v=%C3%A9/%26' }],
  [
    '@me=Authorization: Basic al:\nGET a.test\n{{me}}',
    { headers: [], auth: { type: 'basic', username: 'al', password: '' } },
  ],
  ['GET a.test\nAuthorization: Basic YTpi', { headers: [{ value: 'Basic YTpi' }], auth: { type: 'auto' } }],
  ['# @literal {{a}}\nPOST a.test\n\n{{a}}', { body: { text: '{{a}}' } }],
  ['@id={{$guid}}\nGET a.test/{{id}}/{{id}}', { url: expect.stringMatching(/\/([\da-f-]{36})\/\1$/) }],
])('%j is filled in', (text, expected) => expect(filled(text)).toMatchObject(expected));

test.each([
  ['GET a.test/{{nope}}', '{{nope}} has no value'],
  ['@a={{b}}\nGET a.test/{{a}}', 'the variable b is not defined'],
  ['@a={{b}}\n@b={{a}}\nGET a.test/{{a}}', 'a is defined by itself'],
  ['GET a.test/{{first.response.body.$.none}}', 'nothing at $.none'],
  ['GET a.test/{{other.response.body.*}}', 'no request named other'],
  [
    `@v0=x\n${Array.from({ length: 40 }, (_, n) => `@v${n + 1}={{v${n}}}{{v${n}}}\n`).join('')}GET a.test/{{v40}}`,
    'without end',
  ],
])('%# is refused by name', (text, message) => expect(() => filled(text)).toThrow(message));

test('secrets leave a draft as variables that give it back', () => {
  const given = draft.parse({
    url: 'http://u:s1@a.test/?api_key=s2&page=1',
    headers: [{ name: 'Cookie', value: 'a=s3' }],
    body: { type: 'json', text: '{"password": "s\\"4", "note": "{{text}}"}' },
    auth: { type: 'bearer', token: 's5' },
  });
  const secrets = {};
  const hidden = withoutSecrets(given, secrets);
  expect(JSON.stringify(hidden)).not.toMatch(/s[\\"]*\d/);
  expect(fillDraft(hidden, { definitions: new Map(definitionsOf(Object.entries(secrets), '')) })).toEqual(given);
});

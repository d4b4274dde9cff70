import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseTemplate } from '../../../../src-shared/rules/template.ts';
import { httpOrigin, rule, withRules } from '../testing/rig.ts';

const templated = (fields) => ({ type: 'respond', template: true, ...fields });

test('a template takes the path, the query, headers, JSON fields, ids and times', async () => {
  const body = `{"at":"{{request.method}} {{request.host}}{{ request.path }}","user":"{{request.path.1}}","page":{{request.query.page}},
    "by":{{request.headers.X-By}},"id":{{request.json.order.id}},"tag":"{{request.json.tags[-1]}}","none":{{request.json.no}},
    "n":{{counter}},"uuid":"{{uuid}}","now":"{{now}}","ms":{{timestamp}},"plain":"\\{{uuid}}"}`;
  const { send, ended } = await withRules([rule('', templated({ body }))]);
  const { text } = await send('http://a.test/users/Zo%C3%AB?page=2', {
    body: '{"order":{"id":9007199254740993},"tags":["a","b"]}',
    headers: { 'x-by': 'me' },
  });
  expect(text).toContain('"id":9007199254740993,');
  const json = JSON.parse(text);
  expect(json).toMatchObject({
    at: 'POST a.test/users/Zo%C3%AB',
    user: 'Zoë',
    page: 2,
    by: 'me',
    tag: 'b',
    none: null,
    n: 1,
    plain: '{{uuid}}',
  });
  expect([json.uuid.length, Math.abs(Date.parse(json.now) - json.ms) < 60_000]).toEqual([36, true]);
  expect((await ended())[0].notes[0].message).toContain('no value for {{request.json.no}}');
});

test('what is filled in stays text, whatever it holds', async () => {
  const q = '{{request.query.q}}';
  const typed = (type, body) => templated({ headers: [['Content-Type', type]], body });
  const { send } = await withRules([
    rule('path=/json', templated({ headers: [['X-Q', q]], json: { q } })),
    rule('path=/body', templated({ body: `{"a":"\\"${q}","b":[${q}]}` })),
    rule('path=/html', typed('text/html', `<a title="${q}">`)),
    rule('path=/form', typed('application/x-www-form-urlencoded', `q=${q}`)),
    rule('path=/events', { type: 'mockEventStream', template: true, events: [{ event: q, data: q }] }),
    rule('', { type: 'respond', body: q }),
  ]);
  const text = fc.array(
    fc.constantFrom('"', '\\', '\r\n', '\n\n', '\0', 'X: y', '{{uuid}}', '<b>', '&a=', 'é😀', '$&', '},'),
    { minLength: 1, maxLength: 5 },
  );
  await fc.assert(
    fc.asyncProperty(
      text.map((parts) => parts.join('')),
      async (value) => {
        const ask = (path) => send(`http://a.test/${path}?q=${encodeURIComponent(value)}`);
        const json = await ask('json');
        expect([JSON.parse(json.text), json.headers.x]).toEqual([{ q: value }, undefined]);
        expect(JSON.parse((await ask('body')).text)).toEqual({ a: `"${value}`, b: [value] });
        expect((await ask('html')).text).toMatch(/^<a title="[^"<>]*">$/);
        expect([...new URLSearchParams((await ask('form')).text)]).toEqual([['q', value]]);
        expect((await ask('events')).text).toMatch(/^event: .*\n(?:data: .*\n)+\n$/);
        expect((await ask('plain')).text).toBe(q);
      },
    ),
    { seed: 18, numRuns: 25 },
  );
}, 60_000);

test('an edit that finds no place says so on the exchange', async () => {
  const origin = await httpOrigin((_, response) => response.end('{}'));
  const { send, ended } = await withRules([
    rule(
      '',
      {
        type: 'editJson',
        set: [
          ['$.items[*].price', 0],
          ['a', '5.0', 'raw'],
        ],
      },
      { type: 'replaceBody', find: 'absent' },
    ),
  ]);
  expect((await send(origin.url)).text).toBe('{"a":5.0}');
  expect((await ended())[0].notes.map(({ message }) => message).join()).toMatch(
    /could not set \$\.items\[\*\]\.price.*found no “absent”/,
  );
});

test('a mistyped placeholder is told the nearest one, with its own last name', () => {
  expect(() => parseTemplate('{{request.qery.q}}')).toThrow('The nearest is {{request.query.q}}');
});

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { compileFilter, FILTER_FLAGS, FILTER_KEYS, quoteValue, Subject } from '../../../src-shared/filter/index.ts';
import { onWire } from '../../../src-shared/model/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { CaptureReader } from './capture-reader.ts';
import { CaptureWriter } from './capture-writer.ts';
import { sampleExchange } from './testing/samples.ts';

/** Letters whose case SQLite and JavaScript fold differently, and characters that are special to either. */
const unit = fc.constantFrom(..."aAkKéÉ\u212a%_\\'?@* \0\x01\x02😀");
const word = fc.string({ unit, maxLength: 3 });
const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const time = fc.constantFrom(0, 0.0004, 0.9996, 1, 1.0004, 1.5, 1100);
const span = maybe(time.map((length) => [0, length]));

const samples = fc.record({
  url: fc.tuple(fc.constantFrom('http://a', 'https://K:8', 'https://é'), word).map((parts) => parts.join('/')),
  method: fc.constantFrom('GET', 'a', 'POST'),
  status: fc.constantFrom(null, 1, 200, 204, 404),
  state: fc.constantFrom('done', 'failed', 'interrupted'),
  kind: fc.constantFrom('http', 'http', 'websocket', 'tunnel', 'handshake'),
  client: fc.constantFrom('', 'a'),
  duration: maybe(time),
  timings: fc.record({ dns: span, connect: span, tls: span, wait: span }),
  comment: maybe(word.filter(Boolean)),
  color: maybe(fc.constant('red')),
  pinned: maybe(fc.boolean()),
  mocked: maybe(fc.boolean()),
  reused: maybe(fc.boolean()),
  changes: maybe(fc.array(fc.constant({ message: '' }), { maxLength: 1 })),
  failure: maybe(fc.constant({ code: 'dns-failed', side: 'origin', message: '' })),
  originConnectionId: maybe(fc.nat(2)),
  clientConnectionId: maybe(fc.nat(2)),
  requestHeaders: word.map((value) => [
    ['X', onWire(value)],
    ['Content-Type', 'application/json'],
  ]),
  responseHeaders: fc.constantFrom([], [['Content-Type', 'text/XML']], [['X', 'a']]),
});
const contents = fc.record({
  request: maybe(word.map((name) => JSON.stringify({ operationName: name }))),
  response: maybe(word.filter(Boolean)),
});

const term = fc.oneof(
  ...Object.entries(FILTER_KEYS).map(([name, { kind }]) => {
    const key = name.endsWith('header') ? fc.constantFrom(name, `${name}.x`) : fc.constant(name);
    const value = fc.tuple(fc.constantFrom('', '', '/'), word).map((parts) => quoteValue(parts.join('')));
    const text = fc.oneof(
      fc.tuple(fc.constantFrom(':', '='), value).map((parts) => parts.join('')),
      fc.constantFrom(
        '~/^.?$/',
        '~/a$/i',
        '~/\\x00/',
        '~/é|k/',
        '~/^\\/a?/',
        '~/a*k/',
        '~/K+/',
        '~/_{0}a/',
        '~/\\?/',
        '~/k/i',
      ),
    );
    const number = fc
      .tuple(fc.constantFrom(':', '=', '<', '<=', '>', '>='), fc.constantFrom(0, 1, 1.5, 2, 204, 1100))
      .filter(([operator, amount]) => kind !== 'status' || operator !== ':' || Number.isInteger(amount))
      .map((parts) => parts.join(''));
    const status = fc.oneof(number, fc.constantFrom(':2xx', ':2*4', '~/4$/'));
    return fc.tuple(key, { text, status }[kind] ?? number).map((parts) => parts.join(''));
  }),
  { weight: 4, arbitrary: fc.constantFrom(...Object.keys(FILTER_FLAGS).map((flag) => `is:${flag}`)) },
);

const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 3 },
    { weight: 2, arbitrary: term },
    tie('filter').map((inner) => `-${inner}`),
    fc.tuple(tie('filter'), fc.constantFrom(' ', ' or '), tie('filter')).map((parts) => `(${parts.join('')})`),
  ),
}));

test('a filter selects from a file exactly what it matches in memory', () => {
  const path = join(scratchFolder(), 'a.tapline');
  const writer = CaptureWriter.create(path);
  const subjects = fc.sample(fc.tuple(samples, contents), { seed: 1, numRuns: 60 }).map(([sample, texts], index) => {
    const exchange = sampleExchange(index + 1, sample);
    const bodies = {};
    for (const [part, text] of Object.entries(texts).filter(([, value]) => value)) {
      bodies[part] = Buffer.from(text);
      exchange.bodies[part] = { size: bodies[part].length, stored: bodies[part].length };
    }
    writer.add(exchange, { bodies });
    return new Subject(exchange, (part) => texts[part]);
  });
  writer.finish();
  const reader = CaptureReader.open(path);
  onTestFinished(() => reader.close());
  fc.assert(
    fc.property(filter, (text) => {
      const expected = subjects.filter(compileFilter(text).test).map(({ exchange }) => exchange.id);
      expect([...reader.ids({ filter: text })]).toEqual(expected);
    }),
    { seed: 1, numRuns: 1500 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  block,
  data,
  END_HEADERS,
  END_STREAM,
  frame,
  goaway,
  headers,
  PADDED,
  PREFACE,
  PRIORITY,
  request,
  reset,
  settings,
  status,
  uint,
  windowUpdate,
} from './testing/frames.ts';
import { bareSession } from './testing/session.ts';

const RUNS = { seed: 9113, numRuns: 500 };

function conversation(role) {
  const head = role === 'server' ? request('/a') : status();
  const split = block(head);
  return [
    role === 'server' ? PREFACE : '',
    settings([4, 70_000], [1, 100]),
    windowUpdate(0, 1000),
    frame('HEADERS', PADDED | PRIORITY, 1, `\x02${uint(0)}\x0f${split.slice(0, 7)}\0\0`),
    frame('CONTINUATION', END_HEADERS, 1, split.slice(7)),
    data(1, 'x'.repeat(300)),
    frame('PING', 0, 0, '12345678'),
    data(1, '\x03abc\0\0\0', PADDED),
    frame('HEADERS', END_HEADERS, 3, Buffer.from('828684418cf1e3c2e5f23a6ba0ab90f4ff', 'hex').toString('latin1')),
    data(3, ''),
    headers(1, [['sum', '7']], END_STREAM),
    frame('PRIORITY', 0, 3, `${uint(1)}a`),
    reset(3, 8),
    goaway(1, 0, 'bye'),
  ].join('');
}

function play(role, text, cuts = []) {
  const rig = bareSession(role);
  rig.session.announce([]);
  if (role === 'client') for (let count = 0; count < 2; count++) rig.open();
  const ends = [...cuts.map((cut) => cut % text.length).sort((a, b) => a - b), text.length];
  for (const [at, end] of ends.entries()) rig.feed(text.slice(ends[at - 1] ?? 0, end));
  return { log: rig.log, written: rig.written() };
}

const cuts = fc.array(fc.nat(), { maxLength: 40 });

test.each(['server', 'client'])('any split of the bytes gives a %s the same events and output', (role) => {
  const text = conversation(role);
  const whole = play(role, text);
  expect(whole.log.map(([name]) => name).slice(-3)).toEqual(['priority', 'reset 3', 'goaway']);
  expect(
    play(
      role,
      text,
      [...text].map((_, at) => at),
    ),
  ).toEqual(whole);
  fc.assert(
    fc.property(cuts, (places) => void expect(play(role, text, places)).toEqual(whole)),
    RUNS,
  );
});

test.each(['server', 'client'])('mutated input never makes a %s throw or grow, however it is split', (role) => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 3 })), {
    minLength: 1,
    maxLength: 5,
  });
  const check = (changes, places) => {
    let text = conversation(role);
    for (const [place, removed, added] of changes) {
      const at = place % text.length;
      text = text.slice(0, at) + String.fromCharCode(...added) + text.slice(at + (removed ? added.length : 1));
    }
    const whole = play(role, text);
    expect(whole.written.length).toBeLessThan(1000);
    expect(play(role, text, places)).toEqual(whole);
  };
  fc.assert(fc.property(edits, cuts, check), { ...RUNS, numRuns: 2000 });
});

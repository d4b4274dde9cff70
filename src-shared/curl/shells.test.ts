import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { program } from '../../e2e/support/programs.ts';
import { onWire } from '../model/index.ts';
import { bashWord } from '../snippets/curl-bash.ts';
import { cmdWord } from '../snippets/curl-cmd.ts';
import { UserError } from '../user-error.ts';
import { readBash } from './bash.ts';
import { readCmd } from './cmd.ts';
import { readPasted } from './pasted.ts';

const seeded = { seed: 7230, numRuns: 400 };
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 24 });
const SPECIAL = [...'\'"\\^%$`!&|;<>()[]{}#*~= \t\n-aP0é☃'];
const anyBytes = fc.uint8Array({ min: 1, maxLength: 24 }).map((bytes) => String.fromCharCode(...bytes));
const wordsOf = (script) => script.commands.map(({ words }) => words);
const bash = program('bash');

describe('bash', () => {
  const words = fc.array(fc.oneof(textOf(...SPECIAL, '\r').map(onWire), anyBytes));

  test('any words come back from their quoting', () => {
    fc.assert(
      fc.property(words, (all) => {
        const script = readBash(onWire(`curl ${all.map(bashWord).join(' \\\n ')}`));
        expect(script).toEqual({ commands: [{ words: ['curl', ...all] }], unexpanded: [] });
      }),
      seeded,
    );
  });

  test.skipIf(bash.missing)('any mix of quotes is split as a real bash splits it', () => {
    const piece = fc.oneof(
      textOf(...'ab/=%,').filter(Boolean),
      fc.constantFrom(...'\'"\\ $&#a').map((one) => `\\${one}`),
      textOf(...'"\\$ \n#a').map((text) => `'${text}'`),
      textOf('\\"', '\\\\', '\\$', '\\a', '\\\n', "'", ' ', '#', '\n').map((text) => `"${text}"`),
      textOf('\\n', "\\'", '\\\\', '\\x41', '\\101', '\\xff', '\\u0021', '\\q', '\\e', '"', 'z').map((t) => `$'${t}'`),
    );
    const typed = fc.sample(fc.array(piece, { minLength: 1, maxLength: 4 }), seeded).map((pieces) => pieces.join(''));
    const input = `printf '%s\\0' ${typed.join(' ')}`;
    const real = execFileSync(bash.path, [], { input }).toString('latin1').split('\0').slice(0, -1);
    expect(wordsOf(readBash(input))[0].slice(2)).toEqual(real);
  });

  test('variables and substitutions stay as text, and are listed', () => {
    expect(readBash('curl "$HOST/$(id -u)" `date`')).toEqual({
      commands: [{ words: ['curl', '$HOST/$(id -u)', '`date`'] }],
      unexpanded: ['$HOST', '$(id -u)', '`date`'],
    });
  });
});

describe('cmd', () => {
  test('any words come back from their quoting', () => {
    fc.assert(
      fc.property(fc.array(textOf(...SPECIAL).map(onWire)), (all) => {
        const script = readCmd(onWire(`curl ${all.map(cmdWord).join(' ^\r\n ')}`));
        expect(wordsOf(script)).toEqual([['curl', ...all]]);
      }),
      seeded,
    );
  });

  test.each([
    ['"a b c" d e', ['a b c', 'd', 'e']],
    [String.raw`"ab\"c" "\\" d`, ['ab"c', '\\', 'd']],
    [String.raw`a\\\b d"e f"g h`, ['a\\\\\\b', 'de fg', 'h']],
    [String.raw`a\\\"b c d`, ['a\\"b', 'c', 'd']],
    [String.raw`a\\\\"b c" d e`, ['a\\\\b c', 'd', 'e']],
    ['a"b"" c d', ['ab" c d']],
    ['"^[a-z]+" "a^b" >out.txt 2>&1', ['^[a-z]+', 'a^b']],
  ])('%s is split as Windows splits it', (line, words) => {
    expect(wordsOf(readCmd(line))).toEqual([words]);
  });
});

test('any text gives requests or a clear error', () => {
  const noise = textOf(...SPECIAL, ' -d', ' -F', ' -H', ' --', '@', 'curl ', '<<', ' ^"', ':');
  fc.assert(
    fc.property(noise, (text) => {
      try {
        expect(readPasted(`curl ${text}`, { read() {}, locate() {} }).length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
    { ...seeded, numRuns: 2000 },
  );
});

test('any fetch or PowerShell text gives requests or a clear error', () => {
  const noise = textOf(...SPECIAL, ',', ':', '@{', ' -Body ', ' -Headers ', '\\u{', 'body:', 'JSON.stringify(');
  fc.assert(
    fc.property(fc.constantFrom('fetch("u",', 'iwr '), noise, (start, text) => {
      try {
        expect(readPasted(start + text, { read() {}, locate() {} }).length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
    { ...seeded, numRuns: 2000 },
  );
});

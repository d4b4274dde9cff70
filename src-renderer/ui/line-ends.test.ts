import fc from 'fast-check';
import { expect, test } from 'vitest';
import { keepingLineEnds } from './line-ends.ts';

const pieces = fc.array(fc.constantFrom('a', 'é', '↵', '\ufeff', '\r\n', 'b\r', 'c\n'), { maxLength: 12 });

test.each(['input', 'textarea'] as const)('typing in an %s changes nothing but what was typed', (box) => {
  fc.assert(
    fc.property(pieces, pieces, (head, tail) => {
      const [before, after] = [head.join(''), tail.join('')];
      let result = '';
      const { value, onChange } = keepingLineEnds(before + after, (text) => (result = text), box);
      const caret = before.replaceAll('\r\n', '\n').length;
      expect(value).not.toMatch(box === 'input' ? /[\r\n]/ : /\r/);
      onChange({ target: { value: `${value.slice(0, caret)}X${value.slice(caret)}` } });
      expect(result).toBe(`${before}X${after}`);
    }),
    { seed: 1 },
  );
});

import { history, undo } from '@codemirror/commands';
import { EditorState, Transaction } from '@codemirror/state';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lineEnds, replaceText, textOf } from './line-ends.ts';

const texts = fc
  .array(fc.constantFrom('a', ' ', '\t', 'é', '😀', '\0', '\ufeff', '\u2028', '\r\n', 'b\r', 'c\n'), { maxLength: 12 })
  .map((pieces) => pieces.join(''));
const shownLength = (text: string) => text.replaceAll('\r\n', '\n').length;

function open(text: string): EditorState {
  const empty = EditorState.create({ extensions: [lineEnds, history()] });
  return empty.update(replaceText(empty, text), { annotations: Transaction.addToHistory.of(false) }).state;
}

test('any text comes back as it went in, one edit changes only itself, and undo restores every byte', () => {
  fc.assert(
    fc.property(texts, texts, texts, (head, removed, tail) => {
      let state = open(head + removed + tail);
      expect(textOf(state)).toBe(head + removed + tail);
      state = state.update({
        changes: { from: shownLength(head), to: shownLength(head + removed), insert: 'X' },
      }).state;
      expect(textOf(state)).toBe(`${head}X${tail}`);
      undo({ state, dispatch: (transaction) => (state = transaction.state) });
      expect(textOf(state)).toBe(head + removed + tail);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('the end of a line is before its CR, and a new line ends like the one it was split from', () => {
  const state = open('zero\none\r\ntwo');
  const typed = (line: number, insert: string) =>
    textOf(state.update({ changes: { from: state.doc.line(line).to, insert } }).state);
  expect(typed(2, 'X')).toBe('zero\noneX\r\ntwo');
  expect(typed(1, '\nX')).toBe('zero\nX\none\r\ntwo');
  expect(typed(3, '\nX')).toBe('zero\none\r\ntwo\r\nX');
});

test('a change from outside leaves a caret that is after it on the same character', () => {
  const state = open('one two').update({ selection: { anchor: 5 } }).state;
  expect(state.update(replaceText(state, 'three two')).state.selection.main.head).toBe(7);
});

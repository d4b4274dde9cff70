import { invertedEffects } from '@codemirror/commands';
import { type EditorState, StateEffect, StateField, type TransactionSpec } from '@codemirror/state';
import { changedStretch, LINE_END } from '../ui/line-ends.ts';

const setLineEnds = StateEffect.define<readonly string[]>();

/**
 * The characters that end each line but the last. CodeMirror holds lines without them, so that the caret can never
 * stand inside a CRLF. A new line ends as the line that it was split from did.
 */
export const lineEnds = StateField.define<readonly string[]>({
  create: ({ doc }) => Array(doc.lines - 1).fill('\n'),
  update(before, { changes, effects, startState: { doc }, newDoc }) {
    // Undoing several merged edits brings the effect of each, the earliest last.
    const given = effects.findLast((effect) => effect.is(setLineEnds))?.value;
    if (given?.length === newDoc.lines - 1) return given;
    const parts: (readonly string[])[] = [];
    let kept = 0;
    changes.iterChanges((from, to, _newFrom, _newTo, inserted) => {
      const [first, last] = [doc.lineAt(from).number - 1, doc.lineAt(to).number - 1];
      if (last - first === inserted.lines - 1) return;
      const endOf = (index: number) => before[Math.min(first + index, last)] ?? before.at(-1) ?? '\n';
      parts.push(
        before.slice(kept, first),
        Array.from({ length: inserted.lines - 1 }, (_, index) => endOf(index)),
      );
      kept = last;
    });
    return parts.length === 0 ? before : [...parts, before.slice(kept)].flat();
  },
  provide: (field) =>
    invertedEffects.of(({ startState, state }) =>
      startState.field(field) === state.field(field) ? [] : [setLineEnds.of(startState.field(field))],
    ),
});

/** The editor's text, with each line's own end. */
export function textOf(state: EditorState): string {
  const ends = state.field(lineEnds);
  return Array.from(state.doc.iterLines(), (line, index) => line + (ends[index] ?? '')).join('');
}

/** Replaces the editor's text. Only what differs is touched, which keeps the caret and the scroll position. */
export function replaceText(state: EditorState, text: string): TransactionSpec {
  const shown = state.doc.toString();
  const wanted = text.replace(LINE_END, '\n');
  const { from, tail } = changedStretch(shown, wanted);
  return {
    changes: { from, to: shown.length - tail, insert: wanted.slice(from, wanted.length - tail) },
    effects: setLineEnds.of(text.match(LINE_END) ?? []),
  };
}

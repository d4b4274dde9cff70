import { defaultKeymap, history, historyKeymap, insertNewlineKeepIndent } from '@codemirror/commands';
import { bracketMatching, foldGutter, foldKeymap } from '@codemirror/language';
import { search, searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { lineEnds } from './line-ends.ts';
import { theme } from './theme.ts';

const PHRASES = {
  next: 'Next',
  previous: 'Previous',
  'match case': 'Match case',
  regexp: 'Regex',
  replace: 'Replace',
  'replace all': 'Replace all',
};

/** Mod+Enter is left for the screen, which sends or saves with it. Tab is not bound, so it moves the focus. */
const KEYS = [
  // The default Enter trims white space, which in a body is data.
  { key: 'Enter', run: insertNewlineKeepIndent, shift: insertNewlineKeepIndent },
  ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'),
  ...historyKeymap,
  ...searchKeymap,
  ...foldKeymap,
];

const LONG_LINE = 20_000;

/** Chromium takes quadratic time to wrap a long run of letters by words, so very long lines break anywhere. */
const breakingLongLines = EditorView.contentAttributes.compute(['doc'], ({ doc }): Record<string, string> => {
  if (doc.length > LONG_LINE)
    for (const line of doc.iterLines()) if (line.length > LONG_LINE) return { style: 'word-break: break-all' };
  return {};
});

export const COMMON: Extension = [
  breakingLongLines,
  theme,
  lineEnds,
  highlightSpecialChars(),
  bracketMatching(),
  search({ top: true, scrollToMatch: (range) => EditorView.scrollIntoView(range, { yMargin: 54 }) }),
  keymap.of(KEYS),
  EditorState.phrases.of(PHRASES),
];

export const GUTTERS: Extension = [lineNumbers(), foldGutter()];

export const READ_ONLY: Extension = EditorState.readOnly.of(true);

export const EDITABLE: Extension = history();

/** Gives the editor its accessible name, and a `tabindex` so that accessibility checks see that it takes the focus. */
export const named = (label: string): Extension =>
  EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });

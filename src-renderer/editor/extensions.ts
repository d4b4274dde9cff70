import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, foldGutter, foldKeymap, indentOnInput } from '@codemirror/language';
import { search, searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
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
  ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'),
  ...historyKeymap,
  ...searchKeymap,
  ...foldKeymap,
];

export const COMMON: Extension = [
  theme,
  highlightSpecialChars(),
  bracketMatching(),
  search({ top: true, scrollToMatch: (range) => EditorView.scrollIntoView(range, { yMargin: 54 }) }),
  keymap.of(KEYS),
  EditorState.phrases.of(PHRASES),
];

export const GUTTERS: Extension = [lineNumbers(), foldGutter()];

export const READ_ONLY: Extension = EditorState.readOnly.of(true);

/** A carriage return stays a character, so that editing one line of a body does not change the ends of the others. */
export const EDITABLE: Extension = [
  history(),
  indentOnInput(),
  EditorState.lineSeparator.of('\n'),
  EditorView.clipboardInputFilter.of((text, state) =>
    state.doc.line(1).text.endsWith('\r') ? text : text.replaceAll('\r\n', '\n'),
  ),
];

/** Gives the editor its accessible name, and a `tabindex` so that accessibility checks see that it takes the focus. */
export const named = (label: string): Extension =>
  EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });

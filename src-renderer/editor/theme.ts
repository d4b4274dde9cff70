import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const colors = HighlightStyle.define([
  { tag: [tags.propertyName, tags.tagName], color: 'var(--accent)' },
  { tag: [tags.string, tags.attributeValue, tags.regexp], color: 'var(--success)' },
  {
    tag: [tags.number, tags.unit, tags.color, tags.attributeName, tags.typeName, tags.className],
    color: 'var(--warning)',
  },
  { tag: [tags.keyword, tags.bool, tags.null, tags.atom], color: 'var(--special)' },
  { tag: [tags.comment, tags.meta, tags.angleBracket, tags.processingInstruction], color: 'var(--text-muted)' },
]);

const control = {
  height: '22px',
  margin: '0',
  padding: '0 var(--space-2)',
  border: '1px solid var(--border-strong)',
  borderRadius: 'var(--radius)',
  background: 'var(--bg)',
  fontSize: 'var(--text-md)',
};

/** Every colour is a design token, so one theme serves light and dark. */
const frame = EditorView.theme({
  '&': { flex: '1 1 auto', minWidth: '0', minHeight: '0', color: 'var(--text)', fontSize: '11.5px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': {
    flex: '1 1 auto',
    fontFamily: 'var(--font-mono)',
    fontVariantLigatures: 'none',
    lineHeight: '18px',
  },
  '.cm-content': { padding: '6px 0', caretColor: 'var(--text)' },
  '.cm-line': { padding: '0 var(--space-2)' },
  '.cm-placeholder': { color: 'var(--text-muted)' },
  '.cm-specialChar': { color: 'var(--danger)' },
  '.cm-gutters': { border: 'none', background: 'var(--bg)', color: 'var(--text-muted)' },
  '.cm-lineNumbers .cm-gutterElement': { minWidth: '32px', padding: '0 2px 0 var(--space-2)', fontSize: '10.5px' },
  '.cm-foldGutter span': { opacity: '0' },
  '.cm-gutters:hover .cm-foldGutter span': { opacity: '1' },
  '.cm-foldPlaceholder': {
    padding: '0 4px',
    border: 'none',
    background: 'var(--bg-hover)',
    color: 'var(--text-muted)',
  },
  '&.cm-focused .cm-matchingBracket': { background: 'var(--accent-soft)' },
  '.cm-searchMatch, .cm-searchMatch *': { background: 'var(--highlight)', color: 'var(--text)' },
  '.cm-searchMatch-selected': { outline: '1px solid var(--warning)' },
  '.cm-panels': {
    zIndex: '1',
    background: 'var(--bg-subtle)',
    color: 'var(--text)',
    font: 'var(--text-md) var(--font)',
  },
  '.cm-panels-top': { borderBottom: '1px solid var(--border)' },
  '.cm-panel.cm-search': {
    display: 'flex',
    flexWrap: 'wrap',
    alignItems: 'center',
    gap: '4px',
    padding: '4px 28px 4px 8px',
  },
  '.cm-panel.cm-search .cm-textfield': { ...control, flex: '1 1 120px' },
  '.cm-panel.cm-search .cm-button': control,
  '.cm-panel.cm-search label': {
    display: 'inline-flex',
    alignItems: 'center',
    margin: '0 0 0 4px',
    fontSize: 'inherit',
  },
  '.cm-panel.cm-search [name=select], .cm-panel.cm-search label:has([name=word])': { display: 'none' },
  '.cm-panel.cm-search [name=close]': {
    top: '3px',
    width: '24px',
    height: '24px',
    fontSize: '16px',
    textAlign: 'center',
  },
});

export const theme: Extension = [frame, syntaxHighlighting(colors)];

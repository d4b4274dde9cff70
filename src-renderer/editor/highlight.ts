import type { Extension } from '@codemirror/state';
import { Decoration, type EditorView, MatchDecorator, ViewPlugin, type ViewUpdate } from '@codemirror/view';
import { literalRegex } from '../../src-shared/filter/text-match.ts';

/** Marks a text wherever it is in view, in any letter case. */
export function highlighting(text: string): Extension {
  const matcher = new MatchDecorator({
    regexp: literalRegex(text, 'gi'),
    decoration: Decoration.mark({ tagName: 'mark', class: 'cm-searchMatch' }),
  });
  const create = (view: EditorView) => ({
    marks: matcher.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = matcher.updateDeco(update, this.marks);
    },
  });
  return ViewPlugin.define(create, { decorations: (plugin) => plugin.marks });
}

import { Columns2 } from 'lucide-react';
import type { InspectorFeature, RowTarget } from '../app/feature.ts';
import { toast } from '../ui/index.ts';
import { DiffDialog } from './diff-dialog.tsx';
import { compare, useDiff } from './store.ts';

function markedOther({ capture, row, ids }: RowTarget) {
  const { marked } = useDiff.getState();
  return ids.length <= 1 && (marked?.capture !== capture || marked.id !== row.id) ? marked : undefined;
}

const feature: InspectorFeature = {
  order: 45,
  Overlay: DiffDialog,
  rowActions: [
    {
      id: 'diff.selected',
      title: 'Compare the two',
      icon: Columns2,
      shortcut: 'D',
      when: ({ ids }) => ids.length === 2,
      run: ({ capture, ids }) => compare({ capture, id: Math.min(...ids) }, { capture, id: Math.max(...ids) }),
    },
    {
      id: 'diff.withMarked',
      title: 'Compare with the marked exchange',
      icon: Columns2,
      when: (target) => markedOther(target) !== undefined,
      run(target) {
        const marked = markedOther(target);
        if (marked) compare(marked, { capture: target.capture, id: target.row.id });
      },
    },
    {
      id: 'diff.mark',
      title: 'Mark for comparison',
      when: ({ ids }) => ids.length <= 1,
      run({ capture, row }) {
        useDiff.setState({ marked: { capture, id: row.id } });
        toast('Marked. Now choose “Compare with the marked exchange” on another, in any capture.');
      },
    },
  ],
};

export default feature;

import { Change, MergeView } from '@codemirror/merge';
import { EditorView, lineNumbers } from '@codemirror/view';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { Compared } from '../../src-shared/api/details.ts';
import type { BodyPart } from '../../src-shared/model/index.ts';
import { useEngineEvent } from '../app/use-call.tsx';
import { COMMON, named, READ_ONLY } from '../editor/extensions.ts';
import { Banner } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import styles from './comparison.module.css';
import { useLiveCall } from './use-live-call.ts';

interface Side {
  capture: string;
  id: number;
  part: BodyPart;
  title: ReactNode;
}

const tint = (color: string) => `color-mix(in srgb, var(--${color}) 26%, transparent)`;

const colors = EditorView.theme({
  '&.cm-merge-a .cm-changedLine': { background: 'var(--danger-soft)' },
  '&.cm-merge-b .cm-changedLine': { background: 'var(--success-soft)' },
  '&.cm-editor.cm-merge-a .cm-changedText': { background: tint('danger'), borderRadius: '2px' },
  '&.cm-editor.cm-merge-b .cm-changedText': { background: tint('success'), borderRadius: '2px' },
  '&.cm-editor .cm-collapsedLines': { background: 'var(--bg-subtle)', color: 'var(--text-muted)' },
});

function SideBySide({ left, right, changes }: Compared): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the changes follow from the two texts.
  useLayoutEffect(() => {
    const side = (doc: string, label: string) => ({
      doc,
      extensions: [COMMON, READ_ONLY, colors, lineNumbers(), EditorView.lineWrapping, named(label)],
    });
    const view = new MergeView({
      parent: host.current ?? undefined,
      a: side(left, 'Left side'),
      b: side(right, 'Right side'),
      gutter: false,
      collapseUnchanged: left === right ? undefined : { margin: 12, minSize: 20 },
      // The merge view's own diff can take minutes, whatever its limits, and would run on the window's thread.
      diffConfig: { override: () => changes.map((change) => new Change(...change)) },
    });
    return () => view.destroy();
  }, [left, right]);
  return <div ref={host} className={styles.comparison} />;
}

const refOf = ({ capture, id, part }: Side) => ({ capture, id, part });

/** Two requests or responses side by side, with their bodies decoded and laid out. It follows those still under way. */
export function Comparison({ left, right }: { left: Side; right: Side }): ReactNode {
  const call = useLiveCall('details.compare', { left: refOf(left), right: refOf(right) }, undefined);
  useEngineEvent('traffic.changed', ({ capture, ids }) => {
    if ([left, right].some((side) => side.capture === capture && (ids?.includes(side.id) ?? true))) call.retry();
  });
  const compared = call.answer?.value;
  return (
    <div className="pane">
      <div className={styles.titles}>
        <div className="inline">{left.title}</div>
        <div className="inline">{right.title}</div>
      </div>
      {compared?.note && <Banner flush>{compared.note}</Banner>}
      {compared ? <SideBySide {...compared} /> : <CallStatus {...call} />}
    </div>
  );
}

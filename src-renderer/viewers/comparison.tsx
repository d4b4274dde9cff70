import { MergeView } from '@codemirror/merge';
import { EditorView, lineNumbers } from '@codemirror/view';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { BodyPart } from '../../src-shared/model/index.ts';
import { COMMON, named, READ_ONLY } from '../editor/extensions.ts';
import { Banner } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import styles from './comparison.module.css';
import { useLiveCall } from './use-live-call.ts';

export interface Compared {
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

function SideBySide({ left, right }: { left: string; right: string }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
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
      // Past the time limit the rest is compared coarsely, so that two large bodies cannot freeze the window.
      diffConfig: { scanLimit: 20_000, timeout: 200 },
    });
    return () => view.destroy();
  }, [left, right]);
  return <div ref={host} className={styles.comparison} />;
}

function useTranscript({ capture, id, part }: Compared, revision?: string) {
  return useLiveCall('details.transcript', { capture, id, part, form: 'pretty' }, revision);
}

/** Two requests or responses side by side, with their bodies decoded and laid out. */
export function Comparison({
  left,
  right,
  revision,
}: {
  left: Compared;
  right: Compared;
  revision?: string;
}): ReactNode {
  const a = useTranscript(left, revision);
  const b = useTranscript(right, revision);
  return (
    <div className="pane">
      <div className={styles.titles}>
        <div className="inline">{left.title}</div>
        <div className="inline">{right.title}</div>
      </div>
      {a.answer && a.answer.value === b.answer?.value && <Banner flush>The two are the same.</Banner>}
      {a.answer && b.answer ? (
        <SideBySide left={a.answer.value} right={b.answer.value} />
      ) : (
        <CallStatus {...(a.answer ? b : a)} />
      )}
    </div>
  );
}

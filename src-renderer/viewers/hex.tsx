import { type ReactNode, useState } from 'react';
import { CallStatus } from './call-status.tsx';
import { hexRow, ROW_BYTES } from './hex-row.ts';
import styles from './rows.module.css';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import { FIRST_RANGE, VirtualRows } from './virtual-rows.tsx';

function Hex({ body, summary, label }: ViewerProps): ReactNode {
  const [{ offset, limit }, setRange] = useState(FIRST_RANGE);
  const bytes = useLiveCall(
    'details.bytes',
    { body, offset: offset * ROW_BYTES, length: limit * ROW_BYTES },
    summary.revision,
  );
  if (!bytes.answer) return <CallStatus {...bytes} />;
  const { value, question } = bytes.answer;
  return (
    <VirtualRows
      role="region"
      aria-label={label}
      className="mono"
      total={Math.ceil(summary.size / ROW_BYTES)}
      rowHeight={18}
      onRange={setRange}
    >
      {(row) => {
        const start = row * ROW_BYTES - question.offset;
        if (start < 0 || start >= value.length) return undefined;
        const cells = hexRow(row * ROW_BYTES, value.subarray(start, start + ROW_BYTES), summary.size);
        return (
          <div key={row} className={styles.row}>
            <span className={styles.gutter}>{cells.offset}</span>
            <span>{cells.codes}</span>
            <span className={styles.string}>{cells.text}</span>
          </div>
        );
      }}
    </VirtualRows>
  );
}

export const hexViewer: Viewer = { id: 'hex', title: () => 'Hex', applies: () => true, Component: Hex };

import { type ReactNode, useCallback, useState } from 'react';
import { CallStatus } from './call-status.tsx';
import { hexRow } from './hex-row.ts';
import styles from './rows.module.css';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import { FIRST_RANGE, VirtualRows } from './virtual-rows.tsx';

/** The width that a row of 16 bytes needs. */
const WIDE_PX = 520;

function HexRows({ body, summary, label, rowBytes }: ViewerProps & { rowBytes: number }): ReactNode {
  const [{ offset, limit }, setRange] = useState(FIRST_RANGE);
  const bytes = useLiveCall(
    'details.bytes',
    { body, offset: offset * rowBytes, length: limit * rowBytes },
    summary.revision,
  );
  if (!bytes.answer) return <CallStatus {...bytes} />;
  const { value, question } = bytes.answer;
  return (
    <VirtualRows
      role="region"
      aria-label={label}
      className="mono"
      total={Math.ceil(summary.size / rowBytes)}
      rowHeight={18}
      onRange={setRange}
    >
      {(row) => {
        const start = row * rowBytes - question.offset;
        if (start < 0 || start >= value.length) return undefined;
        const cells = hexRow(row * rowBytes, value.subarray(start, start + rowBytes), summary.size, rowBytes);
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

function Hex(props: ViewerProps): ReactNode {
  const [rowBytes, setRowBytes] = useState(16);
  const measure = useCallback((pane: HTMLDivElement) => {
    const observer = new ResizeObserver(() => setRowBytes(pane.clientWidth < WIDE_PX ? 8 : 16));
    observer.observe(pane);
    return () => observer.disconnect();
  }, []);
  return (
    <div ref={measure} className="pane">
      <HexRows {...props} rowBytes={rowBytes} />
    </div>
  );
}

export const hexViewer: Viewer = { id: 'hex', title: () => 'Hex', applies: () => true, Component: Hex };

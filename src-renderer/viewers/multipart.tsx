import { type ReactNode, useState } from 'react';
import { readable } from '../../src-shared/model/index.ts';
import { formatBytes } from '../../src-shared/quantities.ts';
import { Banner } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { Page } from './page.tsx';
import { Pairs } from './pairs.tsx';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

function Multipart({ body, summary, Nested }: ViewerProps): ReactNode {
  const read = useLiveCall('details.parts', body, summary.revision);
  const [chosen, setChosen] = useState<number>();
  if (!read.answer) return <CallStatus {...read} />;
  const { parts, warning } = read.answer.value;
  const firstFile = parts.findIndex((part) => part.fileName !== undefined);
  const shown = chosen ?? Math.max(0, firstFile);
  const part = parts[shown];
  return (
    <div className={styles.multipart}>
      {warning && (
        <Banner tone="warning" flush>
          {warning}
        </Banner>
      )}
      <fieldset className={styles.parts} aria-label="Parts">
        {parts.map(({ name, fileName, mediaType, preview, size }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: names may repeat.
          <button key={index} type="button" aria-pressed={index === shown} onClick={() => setChosen(index)}>
            <span className="truncate mono muted">{name ?? `Part ${index + 1}`}</span>
            <span className="truncate mono">{fileName || preview || mediaType}</span>
            <span className="muted numeric">{formatBytes(size)}</span>
          </button>
        ))}
      </fieldset>
      {part && (
        <>
          <Page label="Head of the part" className={styles.partHead}>
            <Pairs
              label="Part headers"
              pairs={part.headers.map(([name, value]) => [readable(name), readable(value)])}
            />
          </Page>
          <Nested
            key={shown}
            body={{ ...body, charset: undefined, section: [...(body.section ?? []), shown] }}
            label={`Part ${shown + 1}`}
            revision={summary.revision}
          />
        </>
      )}
    </div>
  );
}

export const multipartViewer: Viewer = {
  id: 'parts',
  title: () => 'Parts',
  applies: ({ kind }) => kind === 'multipart',
  Component: Multipart,
};

import { FileDown } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { pathOfFile } from '../engine/files.ts';
import { attempt, EmptyState } from '../ui/index.ts';
import styles from './files.module.css';
import { openFile } from './open-file.ts';

async function openAll(files: File[]): Promise<void> {
  for (const file of files) await attempt(openFile(file.name, pathOfFile(file)));
}

/** The whole window takes files, except where a part of it has taken the drag for itself. */
export function DropZone(): ReactNode {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const listen = (type: 'dragover' | 'dragleave' | 'drop', hear: (event: DragEvent, ours: boolean) => void) =>
      addEventListener(
        type,
        (event) => hear(event, !event.defaultPrevented && Boolean(event.dataTransfer?.types.includes('Files'))),
        { signal: listening.signal },
      );
    listen('dragover', (event, ours) => {
      if (ours) event.preventDefault();
      setDragging(ours);
    });
    listen('dragleave', (event) => event.relatedTarget === null && setDragging(false));
    listen('drop', (event, ours) => {
      setDragging(false);
      if (!ours) return;
      event.preventDefault();
      void openAll([...(event.dataTransfer?.files ?? [])]);
    });
    return () => listening.abort();
  }, []);
  return (
    dragging && (
      <div className={styles.drop}>
        <EmptyState
          icon={FileDown}
          tone="info"
          title="Drop to open"
          description="A Tapline capture, a HAR, a mitmproxy dump, or a Fiddler or Charles session. Recording goes on."
        />
      </div>
    )
  );
}

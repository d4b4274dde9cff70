import { type ReactNode, useEffect } from 'react';
import { useCaptures } from '../app/engine-state.ts';
import { useEngineEvent } from '../app/use-call.tsx';
import { useConnection } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { showCapture, useTraffic } from '../traffic/store.ts';
import { attempt } from '../ui/index.ts';
import { DropZone } from './drop-zone.tsx';
import { ExportDialog } from './export-dialog.tsx';
import { bringToFront } from './open-file.ts';
import { ReportDialog } from './report-dialog.tsx';
import { forgetJob, trackJob, useFiles } from './store.ts';

async function showOpened(): Promise<void> {
  const opened = await attempt(engine.call('files.takeOpened'));
  if (opened) bringToFront(opened);
}

export function FilesOverlay(): ReactNode {
  const connected = useConnection((state) => state.status === 'connected');
  const open = useCaptures((state) => state?.open);
  useEngineEvent('files.progress', trackJob);
  useEngineEvent('files.ended', ({ job }) => forgetJob(job));
  useEngineEvent('files.opened', showOpened);
  useEffect(() => {
    if (connected) void showOpened();
    else useFiles.setState({ jobs: [] });
  }, [connected]);
  // Another window may close the capture on show, and a restarted engine does not know it.
  useEffect(() => {
    if (open && !open.some(({ id }) => id === useTraffic.getState().capture)) showCapture('live');
  }, [open]);
  return (
    <>
      <DropZone />
      <ExportDialog />
      <ReportDialog />
    </>
  );
}

import type { OpenedFile } from '../../src-shared/api/files.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { showScreen } from '../app/navigation.ts';
import { importFrom } from '../composer/collections/actions.ts';
import { engine } from '../engine/engine.ts';
import { pickFile } from '../engine/files.ts';
import { showCapture } from '../traffic/store.ts';
import { toast } from '../ui/index.ts';
import { forgetJob, newJobName, trackJob, useFiles } from './store.ts';

const FILTERS = [
  {
    name: 'Recorded traffic',
    extensions: ['tapline', 'har', 'saz', 'chlsj', 'chlsx', 'chlz', 'mitm', 'flow', 'flows', 'gz', 'zip'],
  },
  { name: 'All files', extensions: ['*'] },
];

export function bringToFront({ capture, report }: OpenedFile): void {
  showCapture(capture.id);
  showScreen('traffic');
  if (report?.problems.length) useFiles.setState(({ reports }) => ({ reports: [...reports, { capture, report }] }));
  else if (report)
    toast(`Imported ${formatCount(report.count, 'exchange')} from ${capture.name}.`, { tone: 'success' });
}

export function ignoreCancelled(error: unknown): undefined {
  if (codeOf(error) !== 'cancelled') throw error;
}

/** `path` is a promise while a browser is still passing the file to the engine. */
export async function openFile(name: string, path: string | Promise<string>): Promise<void> {
  const job = newJobName();
  showScreen('traffic');
  trackJob({ job, kind: 'import', name, count: 0, fraction: 0 });
  try {
    const ready = await path;
    if (!useFiles.getState().jobs.some((running) => running.job === job)) return;
    // A file that cannot be read at all is reported by `files.open`.
    if (await engine.call('collections.recognises', { path: ready }).catch(() => false)) return await importFrom(ready);
    const opened = await engine.call('files.open', { path: ready, job }).catch(ignoreCancelled);
    if (opened) bringToFront(opened);
  } finally {
    forgetJob(job);
  }
}

export async function cancelJob(job: string): Promise<void> {
  forgetJob(job);
  await engine.call('files.cancel', { job });
}

export async function chooseAndOpen(): Promise<void> {
  const file = await pickFile({ title: 'Open', filters: FILTERS });
  if (file) await openFile(file.name, file.path);
}

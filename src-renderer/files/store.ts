import { create } from 'zustand';
import type { CaptureInfo } from '../../src-shared/api/captures.ts';
import type { FilesEvents, OpenedFile } from '../../src-shared/api/files.ts';
import { useCaptures } from '../app/engine-state.ts';
import { useTraffic } from '../traffic/store.ts';

export type RunningJob = FilesEvents['files.progress'];

interface FilesState {
  jobs: RunningJob[];
  /** Opened files whose problems the user has yet to see, oldest first. */
  reports: Required<OpenedFile>[];
  /** The export dialog, while it is open. */
  exporting?: { selected: number[]; onlySelected: boolean };
}

export const useFiles = create<FilesState>(() => ({ jobs: [], reports: [] }));

export function trackJob(running: RunningJob): void {
  useFiles.setState(({ jobs }) => ({
    jobs: jobs.some(({ job }) => job === running.job)
      ? jobs.map((known) => (known.job === running.job ? running : known))
      : [...jobs, running],
  }));
}

export function forgetJob(ended: string): void {
  useFiles.setState(({ jobs }) => ({ jobs: jobs.filter(({ job }) => job !== ended) }));
}

export const newJobName = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

export function shownCapture(): CaptureInfo | undefined {
  return useCaptures.getState()?.open.find(({ id }) => id === useTraffic.getState().capture);
}

export function useShownCapture(): CaptureInfo | undefined {
  const shown = useTraffic((state) => state.capture);
  return useCaptures((state) => state?.open.find(({ id }) => id === shown));
}

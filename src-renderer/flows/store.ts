import { create } from 'zustand';
import type { CapturesState } from '../../src-shared/api/captures.ts';
import { draftStore } from '../app/drafts.ts';
import { useCaptures } from '../app/engine-state.ts';
import { showScreen } from '../app/navigation.ts';
import { showCapture } from '../traffic/store.ts';

export interface OpenFlow {
  capture: string;
  /** The capture's file, to which the ids belong. */
  path?: string;
  ids: number[];
  /** The keys of the links that the user cut. */
  cut: string[];
  keepGoing: boolean;
  /** Names the latest replay. */
  job?: string;
}

export const useTrace = create<{ traced?: { capture: string; path?: string; value: string } }>(() => ({}));
/** It outlives a reload, so that a replay under way can still be watched and stopped. */
export const useFlow = draftStore<{ flow?: OpenFlow }>('flow', {});

const pathOf = (capture: string, captures: CapturesState | undefined = useCaptures.getState()) =>
  captures?.open.find(({ id }) => id === capture)?.path;

export function startTrace(capture: string, value: string): void {
  showCapture(capture);
  showScreen('traffic');
  useTrace.setState({ traced: { capture, path: pathOf(capture), value } });
}

export const endTrace = (): void => useTrace.setState({ traced: undefined });

export function openFlow(capture: string, ids: number[]): void {
  useFlow.setState({ flow: { capture, path: pathOf(capture), ids, cut: [], keepGoing: false } });
}

export const changeFlow = (change: Partial<OpenFlow>): void =>
  useFlow.setState(({ flow }) => ({ flow: flow && { ...flow, ...change } }));
export const closeFlow = (): void => useFlow.setState({ flow: undefined });

// An id means nothing once its capture is closed, or recording has moved to another file.
useCaptures.subscribe((captures) => {
  const hasMoved = (shown?: { capture: string; path?: string }) =>
    shown && captures && pathOf(shown.capture, captures) !== shown.path;
  if (hasMoved(useTrace.getState().traced)) endTrace();
  if (hasMoved(useFlow.getState().flow)) closeFlow();
});

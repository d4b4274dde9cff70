import type { ExperimentProgress, ModeResult } from '../../src-shared/api/insights.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import { draftStore } from '../app/drafts.ts';
import { showScreen } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { newJobName } from '../files/store.ts';

export type TabId = 'findings' | 'overview' | 'experiment' | 'compare';

/** It outlives the screen, so that an experiment goes on while the user looks at something else. */
interface InsightsState {
  tab: TabId;
  /** The exchanges to experiment on, in place of what the screen shows. */
  chosen?: Selection;
  running?: Partial<ExperimentProgress>;
  /** What the running or latest experiment was started on. */
  measured?: Selection;
  results?: ModeResult[];
  error?: string;
  /** The open capture to compare with. */
  baseline?: string;
}

export const useInsights = draftStore<InsightsState>('insights', { tab: 'findings' });

const WINDOW = newJobName();

// An experiment must not go on sending after a reload, where nothing shows it or can cancel it.
if (useInsights.getState().running)
  useInsights.setState({ running: undefined, error: 'The experiment was stopped when the window reloaded.' });
addEventListener('pagehide', () => useInsights.getState().running && cancelExperiment().catch(() => {}));

/** The name of this window's job of a kind. Starting one cancels the last. */
export const jobFor = (kind: string): string => `${WINDOW}-${kind}`;

export function showInsights(tab: TabId): void {
  useInsights.setState({ tab });
  showScreen('insights');
}

/** Shows what an experiment on these exchanges would send. Nothing is sent yet. */
export function proposeExperiment(capture: string, ids: number[]): void {
  useInsights.setState({ chosen: { capture, filter: '', ids }, results: undefined, error: undefined });
  showInsights('experiment');
}

export async function runExperiment(measured: Selection, ids: number[], rounds: number): Promise<void> {
  if (useInsights.getState().running) return;
  const { capture } = measured;
  const job = jobFor('experiment');
  useInsights.setState({ running: {}, measured, results: undefined, error: undefined });
  const stop = engine.on('insights.progress', (running) => running.job === job && useInsights.setState({ running }));
  try {
    useInsights.setState({ results: await engine.call('insights.experiment', { capture, ids, rounds, job }) });
  } catch (error) {
    if (codeOf(error) !== 'cancelled') useInsights.setState({ error: messageOf(error) });
  } finally {
    stop();
    useInsights.setState({ running: undefined });
  }
}

export const cancelExperiment = (): Promise<void> => engine.call('insights.cancel', { job: jobFor('experiment') });

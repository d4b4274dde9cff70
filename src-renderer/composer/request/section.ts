import type { Draft } from '../../../src-shared/draft/draft.ts';

/** What each tab of the request pane is given. */
export interface SectionProps {
  draft: Draft;
  change(change: Partial<Draft>): void;
}

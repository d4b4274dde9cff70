import { z } from 'zod';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import { queryOf } from '../../../src-shared/draft/fields.ts';
import { choice } from '../../app/remembered.ts';

const SECTION = z.enum(['query', 'headers', 'body', 'auth', 'settings']);

export const shownSection = choice<z.output<typeof SECTION>>('composer.section', 'query', SECTION);

/** Leaves an empty Query tab for the body, or an empty Body tab for the query. */
export function showFilledSection({ url, body }: Draft): void {
  const filled = { body: body.type !== 'none', query: queryOf(url) !== '' };
  const shown = shownSection.get();
  if (shown === 'query' && !filled.query && filled.body) shownSection.set('body');
  if (shown === 'body' && !filled.body && filled.query) shownSection.set('query');
}

/** What each tab of the request pane is given. */
export interface SectionProps {
  draft: Draft;
  change(change: Partial<Draft>): void;
}

import { z } from 'zod';
import { view } from '../../src-shared/api/traffic.ts';
import { quoteOperatorWords } from '../../src-shared/filter/index.ts';
import { choice, sharedChoice } from '../app/remembered.ts';

/** The window width from which the sidebar and the details both fit beside the list. */
export const WIDE_WINDOW = 1200;

export const sourcesShown = choice('traffic.sources', innerWidth >= WIDE_WINDOW);
export const grouped = choice('traffic.grouped', false);
export const detailsPlace = choice('traffic.details', 'auto', z.enum(['auto', 'beside', 'below']));

/** What the waterfall's axis spans: the rows on screen, every row shown, or each row from its own start. */
export const axisMode = choice('traffic.axis', 'screen', z.enum(['screen', 'all', 'aligned']));

export type Sort = z.output<typeof view>['sort'];
export const ARRIVAL_ORDER: Sort = { key: 'id', descending: false };
export const sortOrder = choice<Sort>('traffic.sort', ARRIVAL_ORDER, view.shape.sort);

/** `version` is absent from a filter that was saved when `not` and `and` were plain words. */
const savedFilter = z
  .object({ name: z.string(), filter: z.string(), version: z.literal(2).optional() })
  .transform(({ name, filter, version }) => ({
    name,
    filter: version ? filter : quoteOperatorWords(filter),
    version: 2,
  }));

export const savedFilters = sharedChoice('traffic.savedFilters', [], z.array(savedFilter));

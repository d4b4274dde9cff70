import type { insightsApi } from '../../src-shared/api/insights.ts';
import type { Core, Feature } from '../engine/core.ts';

export interface Insights extends Feature<typeof insightsApi> {}

export async function createInsights(_parts: { core: Core }): Promise<Insights> {
  return { handlers: {} };
}

import { z } from 'zod';
import { call } from './call.ts';
import { captureId, exchangeId } from './traffic.ts';

export const MAX_REPORTED = 50;

export const reportsApi = {
  /** Exchanges as a redacted bug report. The caller makes up `job`, by which it can be cancelled. */
  'reports.markdown': call(
    z.object({ capture: captureId, ids: z.array(exchangeId).min(1).max(MAX_REPORTED), job: z.string().optional() }),
  ).returns<string>(),
  'reports.cancel': call(z.object({ job: z.string() })).returns(),
};

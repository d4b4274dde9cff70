import { type CallState, useEngineEvent } from '../app/use-call.tsx';

/** The rest between refreshes of what sums up a whole capture, which costs more than a window of rows. */
export const SUMMARY_REST_MS = 700;

/** A call's data, fetched again whenever this capture changes. */
export function useRefreshed<Data>(capture: string, call: CallState<Data>): Data | undefined {
  useEngineEvent('traffic.changed', (change) => change.capture === capture && call.reload());
  return call.data;
}

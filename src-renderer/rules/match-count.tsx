import { type ReactNode, useDeferredValue } from 'react';
import { filterError } from '../../src-shared/filter/index.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useCall } from '../app/use-call.tsx';
import { showExchanges, useTraffic } from '../traffic/store.ts';
import { SUMMARY_REST_MS, useRefreshed } from '../traffic/use-refreshed.ts';
import { Button } from '../ui/index.ts';

/** How many exchanges of the capture on show a filter matches. */
export function MatchCount({ match }: { match: string }): ReactNode {
  const capture = useTraffic((state) => state.capture);
  const filter = useDeferredValue(match);
  const options = { skip: Boolean(filterError(filter)), keepPrevious: true, restMs: SUMMARY_REST_MS };
  const rows = useRefreshed(
    capture,
    useCall('traffic.rows', { view: { capture, filter }, offset: 0, limit: 0 }, options),
  );
  if (!rows) return null;
  const { shown, total } = rows;
  return (
    <>
      {!filter.trim() && 'An empty filter matches everything. '}
      Matches {formatCount(shown.count)} of {formatCount(total.count, 'captured exchange')}.{' '}
      {shown.count > 0 && (
        <Button variant="link" onClick={() => showExchanges({ capture, filter })}>
          Show
        </Button>
      )}
    </>
  );
}

import { useNavigation } from '../app/navigation.ts';
import { showCapture, showExchanges, useTraffic } from '../traffic/store.ts';

/**
 * Shows the exchanges behind a figure in the traffic list. Insights follow that list, so on coming straight back the
 * user gets what they had before, and not an analysis of the evidence alone.
 */
export function showEvidence(wanted: Parameters<typeof showExchanges>[0]): void {
  const { capture, text, filter, chips, source, range, ids } = useTraffic.getState();
  showExchanges(wanted);
  const shown = useTraffic.getState();
  const stop = useNavigation.subscribe(({ screen }) => {
    if (screen !== 'insights') return;
    stop();
    const now = useTraffic.getState();
    const untouched = (['capture', 'filter', 'chips', 'source', 'range', 'ids'] as const).every(
      (key) => now[key] === shown[key],
    );
    if (!untouched) return;
    showCapture(capture);
    useTraffic.setState({ text, filter, chips, source, range, ids });
  });
}

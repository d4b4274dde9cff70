import { ArrowLeftRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration, formatTime } from '../../src-shared/quantities.ts';
import { useRemembered } from '../app/remembered.ts';
import { useCall } from '../app/use-call.tsx';
import { Outcome } from '../details/outcome.tsx';
import { useRefreshed } from '../traffic/use-refreshed.ts';
import { Button, Dialog, Tabs } from '../ui/index.ts';
import { Comparison } from '../viewers/comparison.tsx';
import { compare, type ExchangeRef, useDiff } from './store.ts';

function Title({ of }: { of: ExchangeRef }): ReactNode {
  const exchange = useRefreshed(of.capture, useCall('traffic.exchange', of, { restMs: 200 }))?.exchange;
  if (!exchange) return null;
  return (
    <>
      <Outcome exchange={exchange} />
      <strong>{exchange.request.method}</strong>
      <span className="grow truncate" title={exchange.url}>
        {exchange.url}
      </span>
      <span className="muted numeric">
        {formatTime(exchange.startedAt)}
        {exchange.duration !== undefined && ` · ${formatDuration(exchange.duration)}`}
      </span>
    </>
  );
}

export function DiffDialog(): ReactNode {
  const shown = useDiff((state) => state.shown);
  const [tab, setTab] = useRemembered<string>('diff.tab', 'response');
  if (!shown) return null;
  const [left, right] = shown;
  const tabOf = (part: 'request' | 'response', title: string) => ({
    id: part,
    title,
    content: (
      <Comparison
        left={{ ...left, part, title: <Title of={left} /> }}
        right={{ ...right, part, title: <Title of={right} /> }}
      />
    ),
  });
  return (
    <Dialog title="Compare exchanges" size="full" onClose={() => useDiff.setState({ shown: undefined })}>
      <Tabs
        label="Side to compare"
        tabs={[tabOf('request', 'Requests'), tabOf('response', 'Responses')]}
        value={tab}
        onChange={setTab}
        actions={
          <Button variant="ghost" icon={ArrowLeftRight} onClick={() => compare(right, left)}>
            Swap sides
          </Button>
        }
      />
    </Dialog>
  );
}

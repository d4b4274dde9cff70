import { SearchX } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import type { Choice } from '../app/remembered.ts';
import { useCall, useEngineEvent } from '../app/use-call.tsx';
import { Button, EmptyState, ErrorBoundary, Failed, Loading, Tabs } from '../ui/index.ts';
import { SearchText } from '../viewers/search-text.ts';
import styles from './details.module.css';
import { Notices } from './notices.tsx';
import { useSearchHit } from './search-hit.ts';
import type { Subject } from './subject.ts';
import { Summary } from './summary.tsx';
import { chosenTab, rawView, TABS } from './tabs.tsx';

interface DetailsProps {
  capture: string;
  id: number;
  /** Holds which tab is open. The traffic screen's, unless given. */
  tab?: Choice<string>;
  /** Adds a button that closes the pane. */
  onClose?(): void;
}

function Panels({ subject, tab: chosen }: { subject: Subject; tab: Choice<string> }): ReactNode {
  const wanted = chosen.use();
  const raw = rawView.use();
  const tabs = TABS.filter((tab) => tab.applies?.(subject) ?? true);
  const shown = tabs.some(({ id }) => id === wanted) ? wanted : 'response';
  const searchText = useSearchHit(subject.exchange.id);
  const key = `${subject.exchange.id} ${searchText}`;
  return (
    <Tabs
      label="Details"
      value={shown}
      onChange={chosen.set}
      tabs={tabs.map(({ id, title, badge, render }) => ({
        id,
        title,
        badge: badge?.(subject),
        content: (
          <ErrorBoundary key={key} name={`The ${title} tab`}>
            <Notices exchange={subject.exchange} />
            <SearchText value={searchText}>{render(subject, raw, chosen.set)}</SearchText>
          </ErrorBoundary>
        ),
      }))}
      actions={
        (shown === 'request' || shown === 'response') && (
          <Button variant="ghost" aria-pressed={raw} onClick={() => rawView.set(!raw)}>
            Raw
          </Button>
        )
      }
    />
  );
}

function Content({ capture, id, tab = chosenTab, onClose }: DetailsProps): ReactNode {
  const { data, error, loading, reload } = useCall(
    'traffic.exchange',
    { capture, id },
    { keepPrevious: true, restMs: 100 },
  );
  useEngineEvent('traffic.changed', (event) => {
    // A connection closes without its exchanges changing.
    const connected = [data?.clientConnection, data?.originConnection].some((one) => one && one.closedAt === undefined);
    const mayHaveClosed = connected && tab.get() === 'connection';
    if (event.capture === capture && (mayHaveClosed || (event.ids?.includes(id) ?? true))) reload();
  });
  if (error) return <Failed message={error} onRetry={reload} />;
  if (!data) return loading ? <Loading /> : <EmptyState icon={SearchX} title="This exchange is not in the capture" />;
  const subject = { capture, ...data };
  return (
    <>
      <Summary subject={subject} onClose={onClose} />
      <Panels subject={subject} tab={tab} />
    </>
  );
}

/** Everything about one exchange, kept up to date while it is under way. It fills its parent. */
export const Details = memo(function Details(props: DetailsProps): ReactNode {
  return (
    <section className={`pane ${styles.details}`} aria-label="Details" data-capture={props.capture}>
      <Content key={props.capture} {...props} />
    </section>
  );
});

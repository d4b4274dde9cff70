import { Inbox, Pause, Radio, SearchX, Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import { filterWarning } from '../../../src-shared/filter/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { useAppInfo, useCaptures, useProxyState } from '../../app/engine-state.ts';
import { showScreen } from '../../app/navigation.ts';
import { allScreens } from '../../app/registry.ts';
import { Button, CodeBlock, EmptyState, Failed, Loading } from '../../ui/index.ts';
import { showEverything, useTraffic } from '../store.ts';
import { firstRequestCommand } from './first-request.ts';
import styles from './list.module.css';
import { useList } from './list-state.ts';

function NothingYet() {
  const { url, ...proxy } = useProxyState() ?? { caPath: '', testUrl: '' };
  const platform = useAppInfo((info) => info?.platform);
  const paused = useCaptures((captures) => captures?.paused);
  if (paused)
    return <EmptyState icon={Pause} title="Nothing is being recorded" description="Resume to see traffic here." />;
  if (!url || !platform) {
    return (
      <EmptyState icon={Unplug} title="No traffic yet" description="Nothing can arrive until the proxy is listening." />
    );
  }
  return (
    <EmptyState
      icon={Radio}
      tone="info"
      title="Waiting for traffic"
      description="Point a program or a device at the proxy. To see a first request now, run this in a terminal."
    >
      <CodeBlock label="command" code={firstRequestCommand({ ...proxy, url }, platform)} />
      {allScreens().some(({ id }) => id === 'devices') && (
        <span className={styles.elsewhere}>
          <Button variant="link" onClick={() => showScreen('devices')}>
            Set up a phone, an emulator or a browser
          </Button>
        </span>
      )}
    </EmptyState>
  );
}

function NoRows({ total }: { total: number }) {
  const live = useTraffic((traffic) => traffic.capture === 'live');
  const filter = useTraffic((traffic) => traffic.filter);
  if (total === 0) return live ? <NothingYet /> : <EmptyState icon={Inbox} title="This capture is empty" />;
  return (
    <EmptyState
      icon={SearchX}
      title="No exchange matches"
      description={filterWarning(filter)?.message ?? `The capture holds ${formatCount(total, 'exchange')}.`}
    >
      <Button onClick={showEverything}>Show everything</Button>
    </EmptyState>
  );
}

/** The overlay shown while the list is loading, has failed or has no rows. */
export function ListMessage({ onRetry }: { onRetry(): void }): ReactNode {
  const error = useList((list) => list.error);
  const stale = useList((list) => list.stale);
  const total = useList((list) => (list.count === 0 ? list.window?.total.count : undefined));
  return (
    <>
      {(error || total !== undefined) && (
        <div className={styles.message}>
          {error ? (
            <Failed title="The list could not be loaded" message={error} onRetry={onRetry} />
          ) : (
            <NoRows total={total ?? 0} />
          )}
        </div>
      )}
      {stale && !error && (
        <div className={styles.working}>
          <Loading />
        </div>
      )}
    </>
  );
}

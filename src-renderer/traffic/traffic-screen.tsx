import { Pause } from 'lucide-react';
import { memo, type ReactNode, useDeferredValue, useSyncExternalStore } from 'react';
import type { SourceCount } from '../../src-shared/api/traffic.ts';
import { useCaptures } from '../app/engine-state.ts';
import { gather } from '../app/registry.ts';
import { Slot } from '../app/slot.tsx';
import { Split } from '../app/split.tsx';
import { useCall } from '../app/use-call.tsx';
import { Banner, ErrorBoundary } from '../ui/index.ts';
import { detailsPlace, sourcesShown, WIDE_WINDOW } from './choices.ts';
import { closeDetails } from './commands.ts';
import { ChipBar } from './filter/chip-bar.tsx';
import { TrafficList } from './list/traffic-list.tsx';
import { SearchPanel } from './search/search-panel.tsx';
import { useSearch } from './search/search-state.ts';
import { SourceTree } from './sources/source-tree.tsx';
import { useTraffic } from './store.ts';
import { TopBar } from './top-bar.tsx';
import styles from './traffic-screen.module.css';
import { SUMMARY_REST_MS, useRefreshed } from './use-refreshed.ts';
import { OverviewStrip } from './waterfall/overview-strip.tsx';

const NO_SOURCES: SourceCount[] = [];

function onResize(listener: () => void): () => void {
  addEventListener('resize', listener);
  return () => removeEventListener('resize', listener);
}

const DetailsPane = memo(function DetailsPane({ capture, id }: { capture: string; id: number }) {
  const [RowDetails] = gather((feature) => feature.RowDetails);
  return (
    <ErrorBoundary name="The details" resetKey={id}>
      {RowDetails && <RowDetails capture={capture} id={id} onClose={closeDetails} />}
    </ErrorBoundary>
  );
});

const ListAndDetails = memo(function ListAndDetails({ capture }: { capture: string }) {
  const shownId = useTraffic((traffic) => (traffic.detailsOpen ? traffic.currentId : undefined));
  // The row is marked at once, however long its details take to draw.
  const drawnId = useDeferredValue(shownId);
  const wide = useSyncExternalStore(onResize, () => innerWidth >= WIDE_WINDOW);
  const place = detailsPlace.use();
  const beside = place === 'auto' ? wide : place === 'beside';
  return (
    <Split
      id="traffic.details"
      label="details"
      direction={beside ? 'row' : 'column'}
      sized="second"
      defaultSize={beside ? 0.45 : 0.55}
      min={beside ? 340 : 140}
      minRest={beside ? 240 : 100}
      first={<TrafficList crowded={beside && shownId !== undefined} />}
      second={
        shownId !== undefined && <div className="pane">{drawnId && <DetailsPane capture={capture} id={drawnId} />}</div>
      }
    />
  );
});

export function TrafficScreen(): ReactNode {
  const capture = useTraffic((traffic) => traffic.capture);
  const paused = useCaptures((captures) => captures?.paused);
  const searching = useSearch((search) => search.open);
  const treeShown = sourcesShown.use() && !searching;
  const sources =
    useRefreshed(capture, useCall('traffic.sources', { capture, byApp: true }, { restMs: SUMMARY_REST_MS })) ??
    NO_SOURCES;
  return (
    <div className="pane">
      <h1 className="visually-hidden">Traffic</h1>
      <TopBar sources={sources} treeShown={treeShown} />
      <Slot name="Banner" />
      {paused && capture === 'live' && (
        <Banner tone="warning" icon={Pause} flush>
          Recording is paused. Traffic still passes, and is not kept.
        </Banner>
      )}
      <Split
        id={searching ? 'traffic.search' : 'traffic.sources'}
        label={searching ? 'search' : 'sidebar'}
        defaultSize={searching ? 300 : 216}
        min={searching ? 220 : 140}
        minRest={560}
        first={
          searching ? <SearchPanel /> : treeShown && <SourceTree key={capture} capture={capture} counts={sources} />
        }
        second={
          <>
            <div className={styles.narrowing}>
              <ChipBar treeShown={treeShown} />
              <OverviewStrip />
            </div>
            <ListAndDetails key={capture} capture={capture} />
          </>
        }
      />
    </div>
  );
}

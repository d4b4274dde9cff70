import { List, RotateCw, Route, X } from 'lucide-react';
import { type ReactNode, useEffect, useId } from 'react';
import type { Occurrence, Trace } from '../../src-shared/api/flows.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { Loaded, useCall } from '../app/use-call.tsx';
import { chosenTab } from '../details/tabs.tsx';
import { engine } from '../engine/engine.ts';
import { selectExchange, showExchanges, useTraffic } from '../traffic/store.ts';
import { Badge, Button, IconButton } from '../ui/index.ts';
import styles from './flows.module.css';
import { endTrace, useTrace } from './store.ts';

const ENCODINGS = { percent: 'percent-encoded', json: 'JSON-escaped', html: 'HTML-escaped', base64: 'base64' };
const MOST_HOSTS = 4;

function summaryOf({ givenBy, ids, hosts }: Trace): string {
  const [first] = ids;
  if (first === undefined)
    return givenBy ? 'A response gave it, and no request carried it.' : 'It is nowhere in this capture.';
  const names =
    hosts.length > MOST_HOSTS ? formatCount(hosts.length, 'host') : hosts.map(({ host }) => host).join(', ');
  const origin = !givenBy
    ? ' No response gave it.'
    : givenBy.id >= first
      ? ' The client had it before any response did.'
      : '';
  return `${formatCount(ids.length, 'request')} carried it, to ${names}.${origin}`;
}

function Place({
  capture,
  at,
  side,
  verb,
}: {
  capture: string;
  at: Occurrence;
  side: 'request' | 'response';
  verb: string;
}): ReactNode {
  const isCurrent = useTraffic(({ currentId }) => currentId === at.id);
  function jump(): void {
    chosenTab.set(at.place === 'message' ? 'messages' : side);
    selectExchange(capture, at.id);
  }
  return (
    <li>
      <button type="button" className={styles.place} aria-current={isCurrent || undefined} onClick={jump}>
        <span>
          <Badge tone={side === 'response' ? 'success' : 'info'}>{verb}</Badge>
        </span>
        <span className="truncate" title={at.url}>
          <span className="muted numeric">#{at.id}</span> <b>{at.method}</b> {at.url.replace(/^\w+:\/\//, '')}
        </span>
        <span className="truncate muted">{[at.place, ...at.encodings.map((one) => ENCODINGS[one])].join(', ')}</span>
        <span className="truncate mono">
          {at.before.slice(-16)}
          <mark>{at.match}</mark>
          {at.after}
        </span>
      </button>
    </li>
  );
}

function Places({ capture, trace: { givenBy, carriers, ids } }: { capture: string; trace: Trace }): ReactNode {
  const sent = (some: Occurrence[]) =>
    some.map((at) => <Place key={at.id} capture={capture} at={at} side="request" verb="Sent" />);
  const before = carriers.filter(({ id }) => id <= (givenBy?.id ?? 0));
  return (
    <ol className={styles.places}>
      {sent(before)}
      {givenBy && (
        <Place capture={capture} at={givenBy} side="response" verb={before.length > 0 ? 'Repeated' : 'Given'} />
      )}
      {sent(carriers.slice(before.length))}
      {ids.length > carriers.length && (
        <li className={`muted ${styles.more}`}>And {formatCount(ids.length - carriers.length)} more.</li>
      )}
    </ol>
  );
}

function Panel({ capture, value }: { capture: string; value: string }): ReactNode {
  const job = useId() + performance.timeOrigin;
  const call = useCall('flows.trace', { capture, value, job });
  useEffect(() => () => void engine.call('flows.cancel', { job }).catch(() => {}), [job]);
  const { data } = call;
  const ids = [...new Set([...(data?.givenBy ? [data.givenBy.id] : []), ...(data?.ids ?? [])])];
  return (
    <section className={styles.trace} aria-label="Trace">
      <header className="inline">
        <Route aria-hidden />
        <b className={`mono truncate ${styles.value}`}>{value.slice(0, 200)}</b>
        <span className="grow truncate muted" role="status">
          {data && summaryOf(data)}
        </span>
        <Button variant="ghost" icon={List} disabled={ids.length === 0} onClick={() => showExchanges({ capture, ids })}>
          List only these
        </Button>
        <IconButton icon={RotateCw} label="Trace again" onClick={call.reload} />
        <IconButton icon={X} label="Close the trace" onClick={endTrace} />
      </header>
      <Loaded call={call}>{(trace) => <Places capture={capture} trace={trace} />}</Loaded>
    </section>
  );
}

/** Stays above the list while the user jumps from one exchange to the next. */
export function TracePanel(): ReactNode {
  const { traced } = useTrace();
  const capture = useTraffic((state) => state.capture);
  return traced?.capture === capture && <Panel key={traced.value} {...traced} />;
}

import { Cable, Recycle } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  type Exchange,
  PHASES,
  type Phase,
  SETUP_PHASES,
  timeBeforeStart,
  timeOutsidePhases,
} from '../../src-shared/model/index.ts';
import { formatDateTime, formatDuration, formatTime } from '../../src-shared/quantities.ts';
import { Banner, extentOf, Facts, PhaseBar, PhaseLabel, withoutIdleTime } from '../ui/index.ts';
import styles from './details.module.css';
import { serverTimings } from './head-fields.ts';
import type { Subject } from './subject.ts';

const MEANINGS: Record<Phase, string> = {
  queued: 'Held before going out',
  dns: 'Looking up the name',
  connect: 'Opening the socket',
  tunnel: 'Asking the upstream proxy',
  tls: 'Handshake with the origin',
  send: 'Writing the request',
  wait: 'Until the first byte',
  receive: 'Reading the response',
};

const MOST_SERVER_TIMINGS = 50;
const LEAST_GAP_MS = 5;

function Chart({ exchange }: { exchange: Exchange }): ReactNode {
  const { duration, state } = exchange;
  const timings = withoutIdleTime(exchange.timings);
  const extent = extentOf(timings);
  const [from, to] = extent;
  const arrival = timeBeforeStart(timings) > 0 && <b style={{ left: `${(-100 * from) / (to - from)}%` }} />;
  return (
    <table className={styles.chart} aria-label="Phases">
      <tbody>
        {PHASES.map((phase) => {
          const span = timings[phase];
          return (
            span && (
              <tr key={phase}>
                <th scope="row">
                  <PhaseLabel phase={phase} />
                  <small>{MEANINGS[phase]}</small>
                </th>
                <td>
                  <div className={styles.track}>
                    <PhaseBar timings={{ [phase]: span }} extent={extent} />
                    {arrival}
                  </div>
                </td>
                <td className="numeric">{formatDuration(span[1])}</td>
              </tr>
            )
          );
        })}
      </tbody>
      <tfoot>
        <tr>
          <th scope="row">Total</th>
          <td />
          <td className="numeric">
            {duration === undefined ? (state === 'pending' ? 'Still going' : 'Unknown') : formatDuration(duration)}
          </td>
        </tr>
      </tfoot>
    </table>
  );
}

function Reuse({ exchange: { reused, mocked, timings, state, source, failure } }: { exchange: Exchange }): ReactNode {
  if (mocked) return <Banner tone="special">A rule answered, so no origin was asked.</Banner>;
  if (reused === undefined) {
    const own = state === 'done' && source !== 'import' && !timings.wait;
    return (
      own && <Banner tone="neutral">Tapline answered this itself, so there is no DNS, connect or TLS time.</Banner>
    );
  }
  if (reused) {
    return (
      <Banner tone="success" icon={Recycle}>
        <strong>Reused connection.</strong> No time went on setting one up.
      </Banner>
    );
  }
  const setUp = SETUP_PHASES.reduce((total, phase) => total + (timings[phase]?.[1] ?? 0), 0);
  if (failure && SETUP_PHASES.some((phase) => phase === failure.phase)) {
    return (
      <Banner tone="neutral" icon={Cable}>
        <strong>No connection.</strong> {setUp > 0 && `The attempt took ${formatDuration(setUp)}.`}
      </Banner>
    );
  }
  return (
    <Banner tone="neutral" icon={Cable}>
      <strong>New connection.</strong> {setUp > 0 && `Setting it up took ${formatDuration(setUp)}.`}
    </Banner>
  );
}

const blocked = (milliseconds: number | undefined, cause: string): string | undefined =>
  milliseconds ? `${formatDuration(milliseconds)}, by ${cause}` : undefined;

/** Explains a gap in the chart. Only an answer from an origin has phases that should add up to its total. */
function outsidePhases(exchange: Exchange): string | undefined {
  const { timings, state, kind, source } = exchange;
  if (state !== 'done' || kind !== 'http' || source === 'import' || !timings.wait) return undefined;
  const rest = timeOutsidePhases(exchange);
  if (rest < LEAST_GAP_MS) return undefined;
  return `${formatDuration(rest)}, in Tapline, its rules, or delivery to the client`;
}

export function TimingTab({ exchange, clientConnection }: Subject): ReactNode {
  const { startedAt, timings, response, responseTrailers = [], stream } = exchange;
  const reported = serverTimings([...(response?.headers ?? []), ...responseTrailers]).slice(0, MOST_SERVER_TIMINGS);
  const clientHandshake = !exchange.reused && clientConnection?.timings.tls;
  return (
    <div className={`stack ${styles.padded}`}>
      <Reuse exchange={exchange} />
      <Chart exchange={exchange} />
      {timeBeforeStart(timings) > 0 && (
        <p className="muted">
          The dashed line is when the request arrived. Set-up began {formatDuration(-extentOf(timings)[0])} earlier,
          when the client asked for a tunnel. It counts in the total, and the idle time between is left out.
        </p>
      )}
      <Facts
        facts={[
          ['Started', `${formatDateTime(startedAt).slice(0, 10)} ${formatTime(startedAt)}`],
          ['Client’s handshake', clientHandshake && `${formatDuration(clientHandshake[1])} with Tapline`],
          ['In no phase', outsidePhases(exchange)],
          ['Waited for a stream', blocked(stream?.streamLimitMs, 'the origin’s limit on concurrent streams')],
          ['Upload blocked', blocked(stream?.requestBlockedMs, 'the origin’s flow-control window')],
          ['Download blocked', blocked(stream?.responseBlockedMs, 'the client’s flow-control window')],
        ]}
      />
      {reported.length > 0 && (
        <>
          <h3>Reported by the origin</h3>
          <Facts
            facts={reported.map(({ name, duration }) => [
              name,
              duration === undefined ? '–' : formatDuration(duration),
            ])}
          />
        </>
      )}
    </div>
  );
}

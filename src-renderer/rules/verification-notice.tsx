import type { ReactNode } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { useCall, useEngineEvent } from '../app/use-call.tsx';
import { SUMMARY_REST_MS } from '../traffic/use-refreshed.ts';
import { Banner, Button, Popover } from '../ui/index.ts';
import styles from './rules.module.css';

/** What strict mode has refused, and which expectations still wait. */
export function VerificationNotice(): ReactNode {
  const { data, reload } = useCall('rules.verify', undefined, { restMs: SUMMARY_REST_MS });
  useEngineEvent('traffic.changed', reload);
  useEngineEvent('rules.counted', reload);
  const { unused = [], unmatched = [], unmatchedCount = 0 } = data ?? {};
  const lines = [
    ...unused.map(({ rule, times, hits }) => [
      `Unused: ${rule}`,
      `It has had ${hits} of ${formatCount(times, 'request')}.`,
    ]),
    ...unmatched.map(({ method, url, nearest }) => [`${method} ${url}`, nearest]),
  ];
  const details = lines.length > 0 && (
    <Popover label="Verification" align="end" trigger={<Button>Verification</Button>}>
      <ul className={styles.findings}>
        {lines.map(([title, detail], index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: the same request may be listed twice.
          <li key={index}>
            <strong>{title}</strong>
            <p className="muted">{detail}</p>
          </li>
        ))}
      </ul>
    </Popover>
  );
  return (
    <Banner flush tone="warning" actions={details}>
      Strict mode refuses every request that no rule answers or routes. So far:{' '}
      {formatCount(unmatchedCount, 'unmatched request')}, {formatCount(unused.length, 'unused expectation')}.
    </Banner>
  );
}

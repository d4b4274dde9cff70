import { type ReactNode, useState } from 'react';
import type { Exchange } from '../../src-shared/model/index.ts';
import { Badge, SegmentedControl } from '../ui/index.ts';
import { Comparison } from '../viewers/comparison.tsx';
import { Page } from '../viewers/page.tsx';
import styles from './details.module.css';
import type { Subject } from './subject.ts';

const EDITS = [
  {
    value: 'request',
    label: 'Edited request',
    other: 'forwarded',
    before: ['request', 'From the client'],
    after: ['forwarded', 'To the origin'],
  },
  {
    value: 'response',
    label: 'Edited response',
    other: 'original',
    before: ['original', 'From the origin'],
    after: ['response', 'To the client'],
  },
] as const;

const editsOf = (exchange: Exchange) => EDITS.filter(({ other }) => exchange[other] ?? exchange.bodies[other]);

export const hasChanges = (exchange: Exchange): boolean =>
  Boolean(exchange.changes?.length) || editsOf(exchange).length > 0;

/** What Tapline altered, with before and after where both were kept. */
export function ChangesTab({ capture, exchange }: Subject): ReactNode {
  const [side, setSide] = useState<string>();
  const edits = editsOf(exchange);
  const edit = edits.find(({ value }) => value === side) ?? edits[0];
  const { id, changes = [] } = exchange;
  return (
    <>
      <Page label="What was changed" className={edit && styles.changes}>
        {changes.map(({ message, rule }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: the list only grows.
          <p key={index}>
            <Badge tone={rule ? 'special' : 'neutral'}>
              <span className={`truncate ${styles.outcome}`}>{rule ? rule.name || 'Rule' : 'Relay'}</span>
            </Badge>{' '}
            {message}
          </p>
        ))}
        {edit && edits.length > 1 && (
          <div className="inline">
            <SegmentedControl label="Side to compare" value={edit.value} onChange={setSide} options={edits} />
          </div>
        )}
      </Page>
      {edit && (
        <Comparison
          key={edit.value}
          left={{ capture, id, part: edit.before[0], title: edit.before[1] }}
          right={{ capture, id, part: edit.after[0], title: edit.after[1] }}
        />
      )}
    </>
  );
}

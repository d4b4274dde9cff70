import { Columns2 } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import type { FlowLink, FlowStep, FlowStepResult } from '../../src-shared/api/flows.ts';
import { formatDuration } from '../../src-shared/quantities.ts';
import { compare } from '../diff/store.ts';
import { Badge, Button, Checkbox } from '../ui/index.ts';
import styles from './flows.module.css';
import { changeFlow } from './store.ts';

interface StepProps {
  capture: string;
  step: FlowStep;
  links?: FlowLink[];
  cut: string[];
  /** While a replay runs, links cannot be changed. */
  locked: boolean;
  result?: FlowStepResult;
  /** What to say of a step that has no result. */
  waiting?: string;
}

function Outcome({ capture, step, result, waiting }: StepProps): ReactNode {
  if (!result) return <span className="muted">{waiting}</span>;
  const { ok, status, durationMs, replayId } = result;
  return (
    <>
      <Badge tone={ok ? 'success' : 'danger'}>Now {status ?? (replayId ? 'failed' : 'not sent')}</Badge>
      {durationMs !== undefined && (
        <span className={`muted numeric ${styles.duration}`}>{formatDuration(durationMs)}</span>
      )}
      {replayId && (
        <Button
          variant="ghost"
          icon={Columns2}
          aria-label={`Compare #${step.id} with its replay`}
          onClick={() => compare({ capture, id: step.id }, { capture: 'live', id: replayId })}
        >
          Diff
        </Button>
      )}
    </>
  );
}

export const Step = memo(function Step(props: StepProps): ReactNode {
  const { step, links = [], cut, locked, result } = props;
  return (
    <li className={styles.step} data-failed={result?.ok === false || undefined}>
      <div className={`inline ${styles.request}`}>
        <span className="muted numeric">#{step.id}</span>
        <b>{step.method}</b>
        <span className="truncate" title={step.url}>
          {step.url.replace(/^\w+:\/\//, '')}
        </span>
        {step.changesData && <Badge tone="warning">Changes data</Badge>}
        <span className="grow" />
        <span className="muted numeric">Recorded {step.expected ?? 'no response'}</span>
        <Outcome {...props} />
      </div>
      {links.map(({ key, from, source, place, value }) => (
        <div key={key} className={`inline ${styles.link}`}>
          <Checkbox
            label={`${place} from #${from}`}
            checked={!cut.includes(key)}
            disabled={locked}
            onChange={(on) => changeFlow({ cut: on ? cut.filter((one) => one !== key) : [...cut, key] })}
          />
          <span className="mono truncate">{source}</span>
          <span className="grow truncate muted">
            {cut.includes(key) ? 'cut: sends' : 'was'} <span className="mono">{value}</span>
          </span>
        </div>
      ))}
      {result?.error && <p className={styles.error}>{result.error}</p>}
    </li>
  );
});

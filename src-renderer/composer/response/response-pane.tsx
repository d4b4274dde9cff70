import { ChevronRight, CircleAlert, Send } from 'lucide-react';
import { Fragment, memo, type ReactNode, useState } from 'react';
import type { Sending } from '../../../src-shared/api/composer.ts';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import { useCaptures } from '../../app/engine-state.ts';
import { useCall } from '../../app/use-call.tsx';
import { Details } from '../../details/details.tsx';
import { compare } from '../../diff/store.ts';
import { selectExchange } from '../../traffic/store.ts';
import { Button, EmptyState, Kbd, Loading, Progress } from '../../ui/index.ts';
import { responseTab, useSendings } from '../sending.ts';
import styles from './response.module.css';
import { SocketBar } from './socket-bar.tsx';

type Original = Draft['original'];

/** Where a draft's original can be seen, if its capture is open and still holds it. */
function useOriginal(original: Original): { capture: string; id: number } | undefined {
  const capture = useCaptures((state) => state?.open.find(({ path }) => path === original?.capturePath)?.id);
  const place = { capture: capture ?? '', id: original?.id ?? 0 };
  const { data } = useCall('traffic.exchange', place, { skip: !capture });
  return data && data.exchange.startedAt === original?.startedAt ? place : undefined;
}

function Transfer({ transfer }: Pick<Sending, 'transfer'>): ReactNode {
  const { direction, bytes = 0, total } = transfer ?? {};
  const isWaiting = !direction || (direction === 'upload' && bytes === total);
  const verb = direction === 'upload' ? 'Uploading' : 'Downloading';
  const amount = formatBytes(bytes) + (total ? ` of ${formatBytes(total)}` : '');
  return (
    <>
      <span className="muted numeric">{isWaiting ? 'Waiting for the response…' : `${verb} ${amount}`}</span>
      <span className="grow">{!isWaiting && total && <Progress label={verb} value={bytes} max={total} />}</span>
    </>
  );
}

/** The redirects, challenges and retries of one send, by their status. */
function Steps({ ids, shown, show }: { ids: number[]; shown: number; show(id: number): void }): ReactNode {
  const view = { capture: 'live', ids };
  const { data } = useCall('traffic.rows', { view, offset: 0, limit: ids.length }, { skip: ids.length < 2 });
  return (
    <div className={styles.steps}>
      {data?.rows.map(({ id, status, url }, index) => (
        <Fragment key={id}>
          {index > 0 && <ChevronRight aria-hidden className="muted" />}
          <Button variant="ghost" title={url} aria-pressed={id === shown} onClick={() => show(id)}>
            {status ?? 'Failed'}
          </Button>
        </Fragment>
      ))}
    </div>
  );
}

function Outcome({ sending, shown }: { sending?: Sending; shown?: number }): ReactNode {
  if (shown !== undefined) return <Details capture="live" id={shown} tab={responseTab} />;
  if (sending?.busy) return <Loading label="Sending…" />;
  if (sending?.refusal) {
    const description = <span role="alert">{sending.refusal}</span>;
    return (
      <EmptyState
        icon={CircleAlert}
        tone="danger"
        title={sending.refusal.includes('may not have been sent') ? 'No response' : 'Nothing was sent'}
        description={description}
      />
    );
  }
  const hint = (
    <>
      Send the request with <Kbd shortcut="Mod+Enter" />
    </>
  );
  return <EmptyState icon={Send} title="No response yet" description={hint} />;
}

export const ResponsePane = memo(function ResponsePane(props: { id: string; original: Original }): ReactNode {
  const sending = useSendings((sendings) => sendings[props.id]);
  const original = useOriginal(props.original);
  const [picked, pick] = useState<number>();
  // Ids count from 1 in every capture, so those of an earlier one would show another exchange.
  const isLive = useCaptures((state) => state?.open[0]?.path === sending?.capturePath);
  const ids = (isLive && sending?.ids) || [];
  const shown = ids.find((id) => id === picked) ?? ids.at(-1);
  const link = (title: string, run: () => void): ReactNode => (
    <Button variant="link" onClick={run}>
      {title}
    </Button>
  );
  return (
    <>
      <div className="pane">
        <Outcome sending={sending} shown={shown} />
      </div>
      {(sending?.busy || shown !== undefined || original) && (
        <div className={styles.foot}>
          {sending?.busy && sending.socket ? (
            <SocketBar sending={sending} />
          ) : sending?.busy ? (
            <Transfer transfer={sending.transfer} />
          ) : (
            <>
              <Steps ids={ids} shown={shown ?? 0} show={pick} />
              {original &&
                !shown &&
                link(`Edited from #${original.id}`, () => selectExchange(original.capture, original.id))}
              {original &&
                shown &&
                link(`Compare with #${original.id}`, () => compare(original, { capture: 'live', id: shown }))}
              {shown && link('Show in Traffic', () => selectExchange('live', shown))}
            </>
          )}
        </div>
      )}
    </>
  );
});

import { FileX, Hourglass, Lock, Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Exchange } from '../../src-shared/model/index.ts';
import { formatBytes } from '../../src-shared/quantities.ts';
import { Editor } from '../editor/editor.tsx';
import { Banner, Button, EmptyState } from '../ui/index.ts';
import { BodyView } from '../viewers/body-view.tsx';
import { CallStatus } from '../viewers/call-status.tsx';
import { Page } from '../viewers/page.tsx';
import { useLiveCall } from '../viewers/use-live-call.ts';
import viewerStyles from '../viewers/viewers.module.css';
import styles from './details.module.css';
import { RequestSections, ResponseSections } from './head.tsx';
import { describeMissing } from './missing-body.ts';
import { revisionOf, type Subject } from './subject.ts';

interface SideProps extends Subject {
  side: 'request' | 'response';
}

const LABELS = { request: 'Request', response: 'Response' };

function Raw({ capture, exchange, side }: SideProps): ReactNode {
  const text = useLiveCall(
    'details.transcript',
    { capture, id: exchange.id, part: side, form: 'source' },
    revisionOf(exchange),
  );
  if (!text.answer) return <CallStatus {...text} />;
  const head =
    exchange[side]?.raw === undefined ? 'The head is written out from its fields' : 'The head is as it was sent';
  return (
    <>
      <Editor label={`Raw ${side}`} value={text.answer.value} language="http" lineNumbers={false} />
      <div className={viewerStyles.caption}>{head}. A body is shown without chunking or compression.</div>
    </>
  );
}

function Body({ capture, exchange, side }: SideProps): ReactNode {
  const info = exchange.bodies[side];
  const missing = info && describeMissing(info);
  if (!info?.stored) return <EmptyState icon={FileX} title="The body is not in the capture" description={missing} />;
  return (
    <>
      {missing && (
        <Banner tone="warning" flush>
          {missing}
        </Banner>
      )}
      <BodyView
        body={{ capture, id: exchange.id, part: side }}
        label={`${LABELS[side]} body`}
        revision={revisionOf(exchange)}
      />
    </>
  );
}

function NoResponse({ exchange: { kind, state, bodies } }: { exchange: Exchange }): ReactNode {
  if (kind === 'tunnel' && state !== 'failed') {
    const passed = `${formatBytes(bodies.request?.size ?? 0)} went to the origin and ${formatBytes(bodies.response?.size ?? 0)} came back.`;
    return (
      <EmptyState
        icon={Lock}
        title="Passed without being read"
        description={`This is not HTTP, or its host is not decrypted. ${passed}`}
      />
    );
  }
  if (state === 'pending') return <EmptyState icon={Hourglass} title="Waiting for the response" />;
  return <EmptyState icon={Unplug} title="No response" />;
}

interface SideTabProps extends SideProps {
  raw: boolean;
  onShowMessages?(): void;
}

/** A request or a response: its head in sections, and its body. */
export function SideTab({ raw, onShowMessages, ...props }: SideTabProps): ReactNode {
  const { exchange, side } = props;
  const { response, kind } = exchange;
  if (side === 'response' && kind === 'tunnel' && exchange.bodies.response?.stored && !response?.headers.length)
    return <Body {...props} />;
  if (side === 'response' && (!response || (kind === 'tunnel' && response.headers.length === 0)))
    return <NoResponse exchange={exchange} />;
  if (raw) return <Raw {...props} />;
  const info = exchange.bodies[side];
  const hasBody = info !== undefined && (info.stored > 0 || (kind === 'http' && info.missing !== undefined));
  const absence =
    exchange.state === 'pending' && kind === 'http' && side === 'response' ? 'Waiting for the body' : 'No body';
  return (
    <div className={styles.message}>
      <Page label={`${LABELS[side]} head`} className={styles.head}>
        {side === 'response' && response ? (
          <ResponseSections exchange={exchange} response={response} />
        ) : (
          <RequestSections exchange={exchange} />
        )}
        {!hasBody && kind === 'http' && <p className={viewerStyles.caption}>{absence}</p>}
        {kind === 'websocket' && onShowMessages && (
          <p className={viewerStyles.caption}>
            <Button variant="link" onClick={onShowMessages}>
              Show the messages
            </Button>
          </p>
        )}
      </Page>
      {hasBody && (
        <div className={styles.body}>
          <Body {...props} />
        </div>
      )}
    </div>
  );
}

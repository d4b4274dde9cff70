import type { ReactNode } from 'react';
import { type Connection, formatAuthority, type Side, type TlsFacts } from '../../src-shared/model/index.ts';
import { formatCount, formatDuration, formatTime } from '../../src-shared/quantities.ts';
import { useCall, useEngineEvent } from '../app/use-call.tsx';
import { selectExchange, showExchanges } from '../traffic/store.ts';
import { Button, type Fact, Facts } from '../ui/index.ts';
import { CertificateChain } from './certificates.tsx';
import styles from './details.module.css';
import { Fold } from './fold.tsx';
import { goawayFacts, Http2Settings } from './http2-facts.tsx';
import type { Subject } from './subject.ts';
import { TlsOffers } from './tls-offers.tsx';

const MOST_SIBLINGS = 50;
const SIDES: Record<Side, string> = { client: 'the client', origin: 'the origin', tapline: 'Tapline' };
const TRUST: Record<NonNullable<TlsFacts['trust']>, string> = {
  verified: 'Verified against the trusted roots',
  insecure: 'Not checked, since checking is switched off',
  pinned: 'Accepted because you pinned it',
  accepted: 'Accepted by you, this once',
};

function tlsFacts({ version, cipher, servername, alpn, alpnOffered, resumed, trust }: TlsFacts): Fact[] {
  const offered = alpnOffered && (alpnOffered.length > 0 ? `offered ${alpnOffered.join(', ')}` : 'none offered');
  return [
    [
      'TLS',
      version
        ? `${version}${resumed ? ', resumed' : resumed === false ? ', full handshake' : ''}`
        : 'The handshake did not finish',
    ],
    ['Cipher', cipher],
    ['Server name', servername],
    ['ALPN', alpn && offered ? `${alpn} (${offered})` : (alpn ?? offered)],
    ['Certificate', trust && TRUST[trust]],
  ];
}

function ending({ openedAt, closedAt, closedBy, reset }: Connection): string {
  if (closedAt === undefined) return 'No close recorded';
  const by = closedBy ? ` by ${SIDES[closedBy]}` : '';
  return `${reset ? 'Reset' : 'Closed'}${by} after ${formatDuration(closedAt - openedAt)}`;
}

interface ConnectionFoldProps {
  title: string;
  connection?: Connection;
  streamId?: number;
}

function ConnectionFold({ title, connection, streamId }: ConnectionFoldProps): ReactNode {
  if (!connection) return null;
  const { id, side, local, remote, authority, protocol, route, tls, userAgent, openedAt } = connection;
  const [from, to] = side === 'client' ? [remote, local] : [local, remote];
  return (
    <Fold id={`connection.${side}`} title={title} detail={`connection ${id}`}>
      <Facts
        facts={[
          ['Host', authority],
          ['Addresses', [from, to].flatMap((end) => (end ? formatAuthority(end) : [])).join(' → ')],
          ['Route', route],
          ['Protocol', streamId ? `${protocol}, stream ${streamId}` : protocol],
          ...(tls ? tlsFacts(tls) : []),
          ['User agent', userAgent],
          ['Opened', formatTime(openedAt)],
          ...goawayFacts(connection),
          ['Ended', ending(connection)],
        ]}
      />
    </Fold>
  );
}

function Siblings({ capture, exchange }: Subject): ReactNode {
  const { id, originConnectionId, clientConnectionId } = exchange;
  const filter =
    originConnectionId === undefined ? `client.connection=${clientConnectionId}` : `connection=${originConnectionId}`;
  const { data, reload } = useCall(
    'traffic.rows',
    { view: { capture, filter }, offset: 0, limit: MOST_SIBLINGS },
    { restMs: 1000 },
  );
  useEngineEvent('traffic.changed', (event) => event.capture === capture && reload());
  if (!data) return null;
  return (
    <Fold id="connection.exchanges" title="Exchanges on this connection" detail={formatCount(data.shown.count)}>
      <div>
        {data.rows.map((row) => (
          <button
            key={row.id}
            type="button"
            className={styles.sibling}
            aria-current={row.id === id}
            onClick={() => selectExchange(capture, row.id)}
          >
            <span className="muted numeric">{row.status ?? '–'}</span>
            <span className="truncate">{row.method}</span>
            <span className="truncate">{row.path || row.host}</span>
            <span className="muted numeric">{row.duration !== undefined && formatDuration(row.duration)}</span>
          </button>
        ))}
        {data.shown.count > 1 && (
          <Button variant="link" onClick={() => showExchanges({ capture, filter })}>
            Show all {formatCount(data.shown.count)} in the list
          </Button>
        )}
      </div>
    </Fold>
  );
}

export function ConnectionTab(subject: Subject): ReactNode {
  const { clientConnection, originConnection } = subject;
  const { stream } = subject.exchange;
  const chain = originConnection?.tls?.chain ?? [];
  return (
    <div>
      <ConnectionFold title="Tapline to origin" connection={originConnection} streamId={stream?.originId} />
      <ConnectionFold title="Client to Tapline" connection={clientConnection} streamId={stream?.clientId} />
      <Http2Settings client={clientConnection} origin={originConnection} />
      <TlsOffers client={clientConnection?.tls} origin={originConnection?.tls} />
      <Siblings {...subject} />
      {originConnection && chain.length > 0 && (
        <Fold id="connection.chain" title="Certificate chain" detail={chain.length}>
          <CertificateChain chain={chain} at={originConnection.openedAt} />
        </Fold>
      )}
    </div>
  );
}

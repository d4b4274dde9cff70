import { type ReactNode, useState } from 'react';
import type { Lookup, VpnActivity, VpnDevice } from '../../../src-shared/api/vpn.ts';
import { formatBytes, formatCount, formatDuration, formatTime } from '../../../src-shared/quantities.ts';
import { Loaded, useCall, useEngineEvent } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { Badge, DataTable, Facts, Section, TextInput } from '../../ui/index.ts';
import { ActionButton } from '../action-button.tsx';
import styles from './vpn.module.css';

const SHOWN = 100;

const FAILURES = { unknown: 'No such name', failed: 'Failed', unsupported: 'Not supported' };
const NOTES: Record<NonNullable<Lookup['note']>, string> = {
  rule: 'a stand-in, since a rule may answer',
  override: 'a stand-in for the DNS override',
  upstream: 'a stand-in, since the upstream proxy resolves it',
  withheld: 'withheld, since it can switch on QUIC or hide the host’s name',
  'too-many': 'too many lookups were under way',
};

function Answer({ result, answers, note, server }: Lookup): ReactNode {
  const remark = note ? NOTES[note] : server && `from ${server}`;
  return (
    <span className={styles.text}>
      {result !== 'found' && <Badge tone="danger">{FAILURES[result]}</Badge>}
      {result === 'found' && (answers.length ? <span className="mono">{answers.join(', ')}</span> : 'No records')}
      {remark && <span className="muted"> ({remark})</span>}
    </span>
  );
}

function Lookups({ lookups }: VpnActivity): ReactNode {
  const [search, setSearch] = useState('');
  const wanted = search.trim().toLowerCase();
  const found = lookups.filter(({ name, answers }) => [name, ...answers].some((text) => text.includes(wanted)));
  return (
    <Section
      title="Lookups"
      description={`Its DNS queries, newest first${found.length > SHOWN ? `: ${SHOWN} of the ${found.length} kept` : ''}.`}
      actions={
        <TextInput
          className={styles.search}
          aria-label="Find a lookup"
          placeholder="Find a name"
          value={search}
          onChange={setSearch}
        />
      }
    >
      <DataTable
        label="Lookups"
        items={found.slice(0, SHOWN)}
        keyOf={(_, at) => at}
        empty={wanted ? 'No lookup matches.' : 'None yet.'}
        columns={[
          { title: 'Time', width: 100, cell: ({ at }) => <span className="numeric">{formatTime(at)}</span> },
          { title: 'Name', width: '30%', cell: ({ name }) => <span className={styles.text}>{name}</span> },
          { title: 'Type', cell: ({ type }) => type },
          { title: 'Answer', cell: (lookup) => <Answer {...lookup} /> },
          { title: 'Took', align: 'end', width: 80, cell: ({ ms }) => formatDuration(ms) },
        ]}
      />
    </Section>
  );
}

function Passed({ id, passed }: { id: string } & VpnActivity): ReactNode {
  const retry = (host?: string) => () => engine.call('vpn.retry', { id, host });
  return (
    <Section
      title="Passed undecrypted"
      description={`The device refused these hosts’ certificates, so they pass unread and its apps keep working.${passed.length > SHOWN ? ` These are the latest ${SHOWN} of ${passed.length}.` : ''}`}
      actions={
        passed.length > 1 && (
          <ActionButton run={retry()} done="New connections to all of them are decrypted">
            Try all again
          </ActionButton>
        )
      }
    >
      <DataTable
        label="Hosts that pass undecrypted"
        items={passed.slice(0, SHOWN)}
        keyOf={({ host }) => host}
        empty="None."
        columns={[
          { title: 'Host', width: '30%', cell: ({ host }) => <span className={styles.text}>{host}</span> },
          {
            title: 'Why',
            cell: ({ message, hint }) => (
              <details className={styles.text}>
                <summary>{message}</summary>
                <p className="muted">{hint}</p>
              </details>
            ),
          },
          {
            title: 'Actions',
            hideTitle: true,
            align: 'end',
            cell: ({ host }) => (
              <ActionButton run={retry(host)} done={`New connections to ${host} are decrypted`}>
                Try again
              </ActionButton>
            ),
          },
        ]}
      />
    </Section>
  );
}

function Quic({ quic }: VpnActivity): ReactNode {
  if (!quic.length) return null;
  return (
    <Section
      title="QUIC was refused"
      description="Tapline cannot read HTTP/3, so it refuses QUIC and apps fall back to TCP."
    >
      <p className={styles.text}>
        {quic.map(({ host, count }) => `${host} (${formatCount(count, 'time')})`).join(', ')}
      </p>
    </Section>
  );
}

/** What a device has done in the tunnel, beside its exchanges. */
export function DeviceActivity({ device }: { device: VpnDevice }): ReactNode {
  const { id, name, address, remote, handshakeAt, sent, received, connections, udpFlows, overflows } = device;
  const activity = useCall('vpn.activity', { id }, { restMs: 500 });
  useEngineEvent('vpn.changed', ({ devices }) => devices.some((one) => one.id === id) && activity.reload());
  return (
    <>
      <Section title={`Activity of ${name}`}>
        <Facts
          facts={[
            ['Filter for it', <code key="filter">client={address}</code>],
            ['Comes from', remote],
            ['Last handshake', handshakeAt && formatTime(handshakeAt)],
            ['Traffic', `${formatBytes(sent)} sent, ${formatBytes(received)} received`],
            ['Open now', `${formatCount(connections, 'connection')}, ${formatCount(udpFlows, 'UDP flow')}`],
            [
              'Over its limits',
              overflows > 0 && `${formatCount(overflows)} connections, datagrams or queries were dropped`,
            ],
          ]}
        />
      </Section>
      <Loaded call={activity}>
        {(data) => (
          <>
            <Passed id={id} {...data} />
            <Quic {...data} />
            <Lookups {...data} />
          </>
        )}
      </Loaded>
    </>
  );
}

import type { ReactNode } from 'react';
import {
  type Connection,
  type Goaway,
  http2ErrorName,
  readable,
  type Setting,
  settingName,
} from '../../src-shared/model/index.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { type DataColumn, DataTable, type Fact } from '../ui/index.ts';
import { Fold } from './fold.tsx';

const ANY_STREAM = 2 ** 31 - 1;

function describe({ code, lastStreamId, debug }: Goaway): string {
  const last = lastStreamId === ANY_STREAM ? 'as a notice' : `last stream ${lastStreamId}`;
  return `${http2ErrorName(code)}, ${last}${debug && `: ${readable(debug)}`}`;
}

export function goawayFacts({ side, http2 }: Connection): Fact[] {
  return [
    [`GOAWAY from ${side}`, http2?.peerGoaway && describe(http2.peerGoaway)],
    ['GOAWAY from Tapline', http2?.ownGoaway && describe(http2.ownGoaway)],
  ];
}

function valueColumn([title, settings]: [string, Setting[]]): DataColumn<number> {
  const cell = (id: number): ReactNode => {
    const value = settings.find(([its]) => its === id)?.[1];
    return value === undefined ? <span className="muted">default</span> : formatCount(value);
  };
  return { title, align: 'end', width: 104, cell };
}

/** The SETTINGS that the client and the origin sent, and Tapline's to each where they were not the other's. */
export function Http2Settings({ client, origin }: { client?: Connection; origin?: Connection }): ReactNode {
  const [near, far] = [client?.http2, origin?.http2];
  if (!near && !far) return null;
  const sides: [string, Setting[]][] = [];
  if (near) sides.push(['Client', near.peerSettings]);
  if (far && String(far.ownSettings) !== String(near?.peerSettings)) sides.push(['To origin', far.ownSettings]);
  if (far) sides.push(['Origin', far.peerSettings]);
  if (near && String(near.ownSettings) !== String(far?.peerSettings)) sides.push(['To client', near.ownSettings]);
  const ids = [...new Set(sides.flatMap(([, settings]) => settings.map(([id]) => id)))];
  const detail = near && far ? (sides.length === 2 ? 'passed on both ways' : 'passed on, with differences') : undefined;
  return (
    <Fold id="connection.settings" title="HTTP/2 SETTINGS" detail={detail}>
      {ids.length === 0 ? (
        <p className="muted">Every setting was left at its default.</p>
      ) : (
        <DataTable
          label="HTTP/2 settings"
          items={ids}
          keyOf={(id) => id}
          columns={[
            { title: 'Setting', cell: (id) => <span className="mono">{settingName(id)}</span> },
            ...sides.map(valueColumn),
          ]}
        />
      )}
    </Fold>
  );
}

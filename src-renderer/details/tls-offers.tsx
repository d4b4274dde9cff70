import type { ReactNode } from 'react';
import type { TlsFacts, TlsOffer } from '../../src-shared/model/index.ts';
import { groupName, suiteName, versionName } from '../../src-shared/tls-names.ts';
import { type DataColumn, DataTable } from '../ui/index.ts';
import { Fold } from './fold.tsx';

const LISTS = [
  { list: 'versions', title: 'Version', name: versionName },
  { list: 'groups', title: 'Group', name: groupName },
  { list: 'suites', title: 'Cipher suite', name: suiteName },
] as const;

/** A side's column: each value's place in its order of preference. */
function placeColumn(title: string, codes: number[] | undefined): DataColumn<number>[] {
  if (!codes) return [];
  const cell = (code: number): ReactNode => codes.indexOf(code) + 1 || <span className="muted">no</span>;
  return [{ title, align: 'end', width: 72, cell }];
}

function summary(client: TlsOffer | undefined, origin: TlsFacts | undefined): string {
  const sent = origin?.offer;
  if (!sent) return 'the client’s';
  if (!client || !origin.mirrored) return 'Tapline sent its own';
  return LISTS.every(({ list }) => String(client[list]) === String(sent[list]))
    ? 'passed on whole'
    : 'passed on, with differences';
}

/** The versions, groups and suites in the client's ClientHello, beside those in Tapline's to the origin. */
export function TlsOffers({ client, origin }: { client?: TlsFacts; origin?: TlsFacts }): ReactNode {
  const [received, sent] = [client?.offer, origin?.offer];
  if (!received && !sent) return null;
  return (
    <Fold id="connection.offers" title="TLS offers" detail={summary(received, origin)} startsClosed>
      <p className="muted">
        Numbers give each side’s order of preference.
        {received &&
          origin?.mirrored &&
          ' Tapline leaves out what is weak or missing from its TLS library. Extensions are its own, so fingerprints differ.'}
      </p>
      {LISTS.map(({ list, title, name }) => (
        <DataTable
          key={list}
          label={`${title}s offered`}
          items={[...new Set([...(received?.[list] ?? []), ...(sent?.[list] ?? [])])]}
          keyOf={(code) => code}
          columns={[
            { title, cell: (code) => <span className="mono">{name(code)}</span> },
            ...placeColumn('Client', received?.[list]),
            ...placeColumn('Tapline', sent?.[list]),
          ]}
        />
      ))}
    </Fold>
  );
}

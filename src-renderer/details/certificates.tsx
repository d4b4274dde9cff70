import type { ReactNode } from 'react';
import { commonName, displayName } from '../../src-shared/distinguished-name.ts';
import type { CertificateFacts } from '../../src-shared/model/index.ts';
import { formatDateTime } from '../../src-shared/quantities.ts';
import { Badge, CopyButton, Facts } from '../ui/index.ts';
import styles from './details.module.css';

/** A chain, leaf first. Its dates are judged as they stood `at` the handshake. */
export function CertificateChain({ chain, at }: { chain: readonly CertificateFacts[]; at: number }): ReactNode {
  return chain.map(({ subject, issuer, altNames, validFrom, validTo, serial, fingerprint, pem }) => (
    <div key={fingerprint} className={styles.certificate}>
      <div className="inline">
        <strong className="truncate">{commonName(subject)}</strong>
        {subject === issuer && <Badge>Self-signed</Badge>}
        {at > validTo && <Badge tone="danger">Expired</Badge>}
        {at < validFrom && <Badge tone="danger">Not yet valid</Badge>}
        <span className="grow" />
        <CopyButton text={pem} label="Copy as PEM" />
      </div>
      <Facts
        facts={[
          ['Subject', displayName(subject)],
          ['Names', altNames.join(', ')],
          ['Issuer', displayName(issuer)],
          ['Valid', `${formatDateTime(validFrom)} to ${formatDateTime(validTo)}`],
          ['Serial', <code key="serial">{serial}</code>],
          ['SHA-256', <code key="fingerprint">{fingerprint}</code>],
        ]}
      />
    </div>
  ));
}

import type { ReactNode } from 'react';
import type { Exchange } from '../../src-shared/model/index.ts';
import { showSettings } from '../app/navigation.ts';
import { Button } from '../ui/index.ts';

/** A refused certificate's hint names flags, since it also goes to terminals. This leads to the same choices in the window. */
export function CertificateActions({ exchange }: { exchange: Exchange }): ReactNode {
  if (!exchange.failure?.code.startsWith('cert-') || exchange.source === 'import') return null;
  return <Button onClick={() => showSettings('trust')}>Open the trust settings</Button>;
}

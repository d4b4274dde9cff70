import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { CaInfo } from '../../src-shared/api/ca.ts';
import { Loaded, useAction, useCall, useEngineEvent } from '../app/use-call.tsx';
import { attempt, Badge, Button, Card, Facts, Section } from '../ui/index.ts';
import { exportCertificate, regenerate } from './ca-actions.ts';
import { ExportKeyDialog, ImportDialog } from './ca-dialogs.tsx';

const FORMATS = [
  ['pem', 'PEM'],
  ['der', 'DER'],
  ['p12', 'PKCS#12'],
] as const;

const day = (at: number) => new Date(at).toLocaleDateString(undefined, { dateStyle: 'medium' });
const mono = (text: string) => <span className="mono">{text}</span>;

/** In two even lines, to compare with what a device shows. */
function Fingerprint({ hex }: { hex: string }) {
  return (
    <span className="mono">
      {hex.slice(0, 48)}
      <wbr />
      {hex.slice(48)}
    </span>
  );
}

function CaFacts({ ca }: { ca: CaInfo }) {
  return (
    <Card>
      <Facts
        facts={[
          ['Name', ca.name],
          [
            'Valid',
            ca.validTo < Date.now() ? (
              <Badge key="expired" tone="danger">
                Expired on {day(ca.validTo)}
              </Badge>
            ) : (
              `${day(ca.validFrom)} to ${day(ca.validTo)}`
            ),
          ],
          ['Key', ca.keyType],
          ['SHA-256', <Fingerprint key="fingerprint" hex={ca.fingerprint} />],
          ['File', mono(ca.path)],
        ]}
      />
    </Card>
  );
}

export function CaSettings(): ReactNode {
  const info = useCall('ca.info', undefined);
  useEngineEvent('ca.changed', info.reload);
  const [dialog, setDialog] = useState<'import' | 'export'>();
  const [runRegenerate, regenerating] = useAction(regenerate);
  const close = () => setDialog(undefined);
  return (
    <>
      <Section
        title="Certificate"
        description="Tapline signs a certificate for each host with this CA. A device must trust it before its HTTPS can be read."
      >
        <Loaded call={info}>{(ca) => <CaFacts ca={ca} />}</Loaded>
      </Section>
      <Section title="Export" description="These hold the certificate alone, and are safe to pass around.">
        <div className="inline">
          {FORMATS.map(([format, label]) => (
            <Button key={format} icon={Download} onClick={() => attempt(exportCertificate(format))}>
              {label}
            </Button>
          ))}
        </div>
      </Section>
      <Section
        title="Move or replace"
        description="Use a CA that your devices already trust, or make a new one if this one’s key may have leaked."
      >
        <div className="inline">
          <Button onClick={() => setDialog('export')}>Save with the private key…</Button>
          <Button onClick={() => setDialog('import')}>Import a CA…</Button>
          <Button busy={regenerating} onClick={() => runRegenerate()}>
            Regenerate…
          </Button>
        </div>
      </Section>
      {dialog === 'import' && <ImportDialog onClose={close} />}
      {dialog === 'export' && <ExportKeyDialog onClose={close} />}
    </>
  );
}

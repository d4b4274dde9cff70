import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Pin } from '../../src-shared/api/client.ts';
import { displayName } from '../../src-shared/distinguished-name.ts';
import { type CertificateFacts, formatAuthority } from '../../src-shared/model/index.ts';
import { formatCount, formatDateTime } from '../../src-shared/quantities.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { updateSettings, useSettings } from '../app/engine-state.ts';
import { Loaded, useAction, useCall, useEngineEvent } from '../app/use-call.tsx';
import { CertificateChain } from '../details/certificates.tsx';
import { engine } from '../engine/engine.ts';
import { FormDialog } from '../proxy-settings/form-dialog.tsx';
import { type KeyFile, pickKeyFile } from '../proxy-settings/key-file.ts';
import { attempt, Button, DataTable, Dialog, Field, Section, Switch, TextInput, toast } from '../ui/index.ts';
import { rowButtons } from './row-buttons.tsx';

const FILTERS = [
  { name: 'Certificates', extensions: ['pem', 'crt', 'cer', 'der', 'p12', 'pfx'] },
  { name: 'All files', extensions: ['*'] },
];

async function add({ path, bytes }: KeyFile, password?: string): Promise<void> {
  const count = await engine.call('trust.add', { path, bytes, password });
  toast(`Trusting ${formatCount(count, 'certificate')}.`, { tone: 'success' });
}

function PasswordDialog({ file, onClose }: { file: KeyFile; onClose(): void }) {
  const [password, setPassword] = useState('');
  return (
    <FormDialog
      title={`Open ${file.name}`}
      description="Only its certificates are kept: no key, and not the password."
      action="Add"
      complete={password !== ''}
      submit={() => add(file, password)}
      onClose={onClose}
    >
      <Field label="Password">
        <TextInput type="password" value={password} onChange={setPassword} />
      </Field>
    </FormDialog>
  );
}

interface ListProps<Item> {
  items: Item[];
  view(certificate: CertificateFacts): void;
}

function Added({ items, view }: ListProps<CertificateFacts>) {
  const [locked, setLocked] = useState<KeyFile>();
  const [choose] = useAction(async () => {
    const file = await pickKeyFile({ filters: FILTERS });
    if (file)
      await add(file).catch((error) => (codeOf(error) === 'password' ? setLocked(file) : Promise.reject(error)));
  });
  return (
    <Section
      title="Added certificates"
      description="Trusted at every origin, beside the public and system roots. PEM, DER or PKCS#12."
      actions={
        <Button icon={Plus} onClick={choose}>
          Add from a file…
        </Button>
      }
    >
      <DataTable
        label="Added certificates"
        items={items}
        keyOf={({ fingerprint }) => fingerprint}
        empty="None yet. Add your company’s CA here, or a development server’s."
        columns={[
          { title: 'Subject', cell: ({ subject }) => displayName(subject) },
          { title: 'Expires', cell: ({ validTo }) => formatDateTime(validTo) },
          rowButtons({
            name: ({ subject }) => displayName(subject),
            view,
            remove: ({ fingerprint }) => engine.call('trust.remove', { fingerprint }),
          }),
        ]}
      />
      {locked && <PasswordDialog file={locked} onClose={() => setLocked(undefined)} />}
    </Section>
  );
}

function Pins({ items, view }: ListProps<Pin>) {
  const { askAboutCertificates } = useSettings('client');
  return (
    <Section
      title="Pins"
      description="Certificates that failed verification and that you chose to trust always, each for one host and port."
    >
      <DataTable
        label="Pins"
        items={items}
        keyOf={(_, index) => index}
        empty="None yet."
        columns={[
          { title: 'Host', cell: (pin) => <span className="mono">{formatAuthority(pin)}</span> },
          { title: 'Subject', cell: ({ certificate }) => displayName(certificate.subject) },
          { title: 'Pinned', cell: ({ pinnedAt }) => formatDateTime(pinnedAt) },
          rowButtons<Pin>({
            name: (pin) => `the pin for ${formatAuthority(pin)}`,
            view: ({ certificate }) => view(certificate),
            remove: ({ host, port, certificate: { fingerprint } }) =>
              engine.call('trust.unpin', { host, port, fingerprint }),
          }),
        ]}
      />
      <Switch
        label="Ask about certificates that fail verification"
        hint="Otherwise they are refused, as they are whenever no inspector is open."
        checked={askAboutCertificates}
        onChange={(next) => attempt(updateSettings({ client: { askAboutCertificates: next } }))}
      />
    </Section>
  );
}

export function TrustSettings(): ReactNode {
  const list = useCall('trust.list', undefined);
  const [viewed, setViewed] = useState<CertificateFacts>();
  useEngineEvent('trust.changed', list.reload);
  return (
    <Loaded call={list}>
      {({ certificates, pins }) => (
        <>
          <Added items={certificates} view={setViewed} />
          <Pins items={pins} view={setViewed} />
          {viewed && (
            <Dialog size="medium" title="Certificate" onClose={() => setViewed(undefined)}>
              <CertificateChain chain={[viewed]} at={Date.now()} />
            </Dialog>
          )}
        </>
      )}
    </Loaded>
  );
}

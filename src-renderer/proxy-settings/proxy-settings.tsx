import { type ReactNode, useState } from 'react';
import { updateSettings, useAppInfo, useProxyState, useSettings } from '../app/engine-state.ts';
import { askForPort } from '../app/proxy-status.tsx';
import { engine } from '../engine/engine.ts';
import { attempt, Button, Field, Section, SegmentedControl, TextInput } from '../ui/index.ts';
import { ClientCertificates } from './client-certificates.tsx';
import { DnsOverrides } from './dns-overrides.tsx';
import { FormDialog } from './form-dialog.tsx';
import { HostList } from './host-list.tsx';

const DECRYPT_MODES = [
  { value: 'all-except', label: 'All hosts except these' },
  { value: 'only', label: 'Only these hosts' },
] as const;

function Port() {
  const proxy = useProxyState();
  const description = proxy?.url ? `The proxy is listening at ${proxy.url}.` : proxy?.problem?.message;
  return (
    <Section
      title="Port"
      description={description}
      actions={<Button onClick={() => attempt(askForPort)}>Change the port…</Button>}
    />
  );
}

function KeyLogDialog({ onClose }: { onClose(): void }) {
  const app = useAppInfo();
  const [typed, setTyped] = useState<string>();
  const path = typed ?? (app ? [app.dataDir, 'tls-keys.log'].join(app.platform === 'win32' ? '\\' : '/') : '');
  return (
    <FormDialog
      title="Log TLS secrets"
      description="Whoever has this file and a packet capture can read the traffic."
      action="Start logging"
      complete={path.trim() !== ''}
      submit={() => engine.call('keyLog.start', { path })}
      onClose={onClose}
    >
      <Field label="File">
        <TextInput mono value={path} onChange={setTyped} />
      </Field>
    </FormDialog>
  );
}

function KeyLog() {
  const { keyLogFile } = useSettings('proxy');
  const [choosing, setChoosing] = useState(false);
  const stop = () => updateSettings({ proxy: { keyLogFile: '' } });
  return (
    <Section
      title="Key log"
      description="Appends the TLS secrets of both sides to a file, so that Wireshark can decrypt their packets."
      actions={
        <Button onClick={() => (keyLogFile ? attempt(stop) : setChoosing(true))}>
          {keyLogFile ? 'Stop logging' : 'Log to a file…'}
        </Button>
      }
    >
      {keyLogFile && <span className="mono">{keyLogFile}</span>}
      {choosing && <KeyLogDialog onClose={() => setChoosing(false)} />}
    </Section>
  );
}

export function ProxySettings(): ReactNode {
  const { decrypt, decryptHosts, legacyTlsHosts, unmirroredTlsHosts } = useSettings('proxy');
  return (
    <>
      <Port />
      <Section
        title="Decryption"
        description="A host that is not decrypted passes through untouched, as a tunnel. Leave out hosts whose apps pin their certificates."
      >
        <SegmentedControl
          label="Decrypt"
          options={DECRYPT_MODES}
          value={decrypt}
          onChange={(mode) => attempt(updateSettings({ proxy: { decrypt: mode } }))}
        />
        <HostList
          label={decrypt === 'only' ? 'Hosts to decrypt' : 'Hosts to leave encrypted'}
          hosts={decryptHosts}
          onChange={(hosts) => updateSettings({ proxy: { decryptHosts: hosts } })}
        />
      </Section>
      <DnsOverrides />
      <Section
        title="TLS offer"
        description="An origin is offered the TLS versions, cipher suites and groups that the client offered, so it refuses what it would refuse without Tapline."
      >
        <HostList
          label="Hosts that get Tapline’s own offer instead"
          hosts={unmirroredTlsHosts}
          onChange={(hosts) => updateSettings({ proxy: { unmirroredTlsHosts: hosts } })}
        />
      </Section>
      <Section
        title="Legacy TLS"
        description="Old devices and servers may need TLS 1.0 or 1.1, which are otherwise refused."
      >
        <HostList
          label="Hosts that may use TLS 1.0 and 1.1"
          hosts={legacyTlsHosts}
          onChange={(hosts) => updateSettings({ proxy: { legacyTlsHosts: hosts } })}
        />
      </Section>
      <ClientCertificates />
      <KeyLog />
    </>
  );
}

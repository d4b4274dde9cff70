import type { ReactNode } from 'react';
import { updateSettings, useAppInfo, useProxyState, useSettings } from '../app/engine-state.ts';
import { askForPort } from '../app/proxy-status.tsx';
import { attempt, Button, promptText, Section, SegmentedControl } from '../ui/index.ts';
import { ClientCertificates } from './client-certificates.tsx';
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

function KeyLog() {
  const { keyLogFile } = useSettings('proxy');
  const app = useAppInfo();
  async function start(): Promise<void> {
    const path = await promptText({
      title: 'Log TLS secrets',
      message: 'Whoever has this file and a packet capture can read the traffic.',
      label: 'File',
      initial: app && [app.dataDir, 'tls-keys.log'].join(app.platform === 'win32' ? '\\' : '/'),
      action: 'Start logging',
    });
    if (path) await updateSettings({ proxy: { keyLogFile: path } });
  }
  const stop = () => updateSettings({ proxy: { keyLogFile: '' } });
  return (
    <Section
      title="Key log"
      description="Appends the TLS secrets of both sides to a file, so that Wireshark can decrypt their packets."
      actions={
        <Button onClick={() => attempt(keyLogFile ? stop : start)}>
          {keyLogFile ? 'Stop logging' : 'Log to a file…'}
        </Button>
      }
    >
      {keyLogFile && <span className="mono">{keyLogFile}</span>}
    </Section>
  );
}

export function ProxySettings(): ReactNode {
  const { decrypt, decryptHosts, legacyTlsHosts } = useSettings('proxy');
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

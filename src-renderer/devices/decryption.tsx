import { Lock, LockOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { OWN_HOST } from '../../src-shared/api/devices.ts';
import { matchesHost } from '../../src-shared/host-pattern.ts';
import { type Endpoint, type Exchange, parseAuthority, splitUrl } from '../../src-shared/model/index.ts';
import { UserError } from '../../src-shared/user-error.ts';
import { currentSettings, updateSettings, useProxyState, useSettings } from '../app/engine-state.ts';
import type { RowAction } from '../app/feature.ts';
import { showScreen } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Button, toast } from '../ui/index.ts';

/** The host of an HTTPS URL, unless it is the proxy's own or a reverse listener's, which are always decrypted. */
function secureHostOf({ url, kind }: Pick<Exchange, 'url' | 'kind'>): Endpoint | undefined {
  const parts = splitUrl(url);
  const endpoint = parts?.scheme === 'https' ? parseAuthority(parts.authority.toLowerCase(), 443) : undefined;
  if (useProxyState.getState()?.reverse.some(({ port }) => port === endpoint?.port) && kind === 'handshake')
    return undefined;
  return endpoint?.host === OWN_HOST || endpoint?.host.includes('*') ? undefined : endpoint;
}

function isDecrypted(endpoint: Endpoint, { decrypt, decryptHosts } = currentSettings().proxy): boolean {
  return decryptHosts.some((pattern) => matchesHost(pattern, endpoint)) === (decrypt === 'only');
}

/** Lists the host, or takes it off the list, whichever reverses what happens to it now. */
async function toggleDecryption(endpoint: Endpoint): Promise<void> {
  const { host } = endpoint;
  const { decryptHosts: before } = currentSettings().proxy;
  const covering = before.filter((pattern) => matchesHost(pattern, endpoint));
  const wide = covering.find((pattern) => pattern.includes('*'));
  if (wide) throw new UserError(`${host} falls under ${wide}. Change that in Settings › Proxy.`);
  const decryptHosts = covering.length ? before.filter((pattern) => !covering.includes(pattern)) : [...before, host];
  await updateSettings({ proxy: { decryptHosts } });
  // Other hosts may have been listed since, and stay so.
  const undo = () => {
    const others = currentSettings().proxy.decryptHosts.filter((pattern) => pattern !== host);
    return updateSettings({ proxy: { decryptHosts: [...new Set([...others, ...covering])] } });
  };
  toast(`New connections to ${host} are ${isDecrypted(endpoint) ? 'decrypted' : 'passed on unread'}`, {
    tone: 'success',
    action: { title: 'Undo', run: undo },
  });
}

function decryptionAction(decrypted: boolean, id: string, verb: string): RowAction {
  return {
    id,
    title: `${verb} this host`,
    section: 'host',
    icon: decrypted ? Lock : LockOpen,
    when({ row }) {
      const endpoint = row.source === 'proxy' && secureHostOf(row);
      return Boolean(endpoint && isDecrypted(endpoint) === decrypted);
    },
    async run({ capture, row }) {
      const client = (await engine.call('traffic.exchange', { capture, id: row.id }))?.clientConnection;
      if (client && !client.authority)
        throw new UserError(
          'This request came with no tunnel, as through a reverse listener, so it cannot pass unread.',
        );
      const endpoint = secureHostOf(row);
      return endpoint && toggleDecryption(endpoint);
    },
  };
}

export const DECRYPTION_ACTIONS = [
  decryptionAction(true, 'devices.stopDecrypting', 'Stop decrypting'),
  decryptionAction(false, 'devices.decrypt', 'Decrypt'),
];

/** The remedies beside the diagnosis of a failed handshake. */
export function HandshakeActions({ exchange }: { exchange: Exchange }): ReactNode {
  const settings = useSettings('proxy');
  const endpoint = secureHostOf(exchange);
  const code = exchange.failure?.code;
  if (code !== 'client-handshake-failed' && code !== 'tls-client-certificate') return null;
  if (exchange.source !== 'proxy') return null;
  return (
    <>
      {endpoint && (
        <Button onClick={() => attempt(toggleDecryption(endpoint))}>
          {isDecrypted(endpoint, settings) ? 'Stop decrypting this host' : 'Decrypt this host again'}
        </Button>
      )}
      {code === 'client-handshake-failed' && <Button onClick={() => showScreen('devices')}>Open the guides</Button>}
    </>
  );
}

import type { ReactNode } from 'react';
import { useConnection } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, copyText, Menu, promptText, toast } from '../ui/index.ts';
import { useCaptures, useProxyState } from './engine-state.ts';
import styles from './shell.module.css';

async function listenOn(port: number): Promise<void> {
  const state = await engine.call('proxy.listen', { port });
  useProxyState.setState(state, true);
  if (state.url) toast(`The proxy is now on port ${state.port}`, { tone: 'success' });
}

export async function askForPort(): Promise<void> {
  const proxy = useProxyState.getState();
  const answer = await promptText({
    title: 'Change the proxy’s port',
    message: 'Devices and programs that use the proxy will need the new port.',
    label: 'Port',
    initial: String(proxy?.problem?.freePort ?? proxy?.port ?? ''),
    action: 'Listen',
    check: (text) =>
      /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535
        ? undefined
        : 'A port is a whole number from 1 to 65535.',
  });
  if (answer) await listenOn(Number(answer));
}

/** The proxy's address, in the status bar of every screen. */
export function ProxyAddress(): ReactNode {
  const proxy = useProxyState();
  const paused = useCaptures((captures) => captures?.paused);
  const connected = useConnection(({ status }) => status === 'connected');
  if (!proxy) return null;
  const { url } = proxy;
  const address = url?.replace('http://', '');
  const state = !connected ? 'Disconnected' : !url ? 'Not listening' : paused ? 'Paused' : 'Listening';
  return (
    <Menu
      items={[
        { title: 'Copy address', disabled: !address, run: () => copyText(address ?? '', 'the proxy’s address') },
        { title: 'Copy as URL', disabled: !url, run: () => copyText(url ?? '', 'the proxy’s URL') },
        { title: 'Change port…', run: askForPort },
      ]}
    >
      <button type="button" className={styles.address}>
        <i data-state={state} />
        <span className="muted">{state}</span> <strong className="numeric">{address}</strong>
        {proxy.lan && url && <span className="muted"> and the network</span>}
      </button>
    </Menu>
  );
}

export function ProxyProblem(): ReactNode {
  const proxy = useProxyState();
  if (!proxy?.problem) return null;
  const { message, freePort } = proxy.problem;
  return (
    <Banner
      tone="danger"
      flush
      actions={
        <>
          {freePort && (
            <Button variant="primary" onClick={() => attempt(listenOn(freePort))}>
              Use port {freePort}
            </Button>
          )}
          <Button onClick={() => attempt(askForPort)}>Choose a port…</Button>
          <Button onClick={() => attempt(listenOn(proxy.port))}>Try again</Button>
        </>
      }
    >
      {message}
    </Banner>
  );
}

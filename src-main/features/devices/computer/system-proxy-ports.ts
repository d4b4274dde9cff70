import type { Run } from '../programs.ts';
import { hasGnomeProxy } from './gnome-proxy.ts';
import { WINDOWS_PROXY_QUERY } from './windows-proxy.ts';

/** Text that names the HTTP and HTTPS proxies in force, as `host:port`. */
async function proxiesInForce(run: Run, platform: string): Promise<string | undefined> {
  if (platform === 'win32') {
    const output = await run(WINDOWS_PROXY_QUERY);
    return /ProxyEnable +REG_DWORD +0x1\b/.test(output) ? (/ProxyServer +REG_SZ(.*)/.exec(output)?.[1] ?? '') : '';
  }
  if (platform === 'darwin') {
    const output = await run(['/usr/sbin/scutil', '--proxy']);
    const read = (name: string): string | undefined => new RegExp(`${name} : (\\S+)`).exec(output)?.[1];
    const enabled = ['HTTP', 'HTTPS'].filter((kind) => read(`${kind}Enable`) === '1');
    return enabled.map((kind) => `${read(`${kind}Proxy`)}:${read(`${kind}Port`)}`).join(' ');
  }
  if (!(await hasGnomeProxy(run))) return undefined;
  const output = await run(['gsettings', 'list-recursively', 'org.gnome.system.proxy']);
  const read = (key: string): string | undefined => new RegExp(`proxy${key} '?([^'\\n]*)`).exec(output)?.[1];
  if (read(' mode') !== 'manual') return '';
  return ['.http', '.https'].map((kind) => `${read(`${kind} host`)}:${read(`${kind} port`)}`).join(' ');
}

/** The loopback ports that the system's proxy settings point at. Nothing where they cannot be read. */
export async function systemProxyPorts(run: Run, platform: string = process.platform): Promise<number[] | undefined> {
  const proxies = await proxiesInForce(run, platform);
  if (proxies === undefined) return undefined;
  const local = proxies.matchAll(/(?<![\w.-])(?:127\.0\.0\.1|localhost):(\d+)/gi);
  return [...new Set([...local].map(([, port]) => Number(port)))];
}

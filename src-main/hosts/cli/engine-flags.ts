import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import type { EngineOptions } from '../../base/core/options.ts';
import { dataDirOf } from '../../base/files/data-dir.ts';
import { warn } from './terminal.ts';

/** The flags of `serve`, `run` and the desktop app, as commander gives them. */
export interface EngineFlags extends Omit<EngineOptions, 'dataDir' | 'identifyApps' | 'log' | 'lookup' | 'secrets'> {
  dataDir?: string;
  uiPort?: number;
  json?: boolean;
}

export function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

function file(text: string): string {
  if (text === '') throw new InvalidArgumentError('It is empty.');
  return resolve(text);
}

function host(text: string): string {
  const bare = text.replace(/^\[(.*)\]$/, '$1');
  if (isIP(bare) || /^(?![\d.]+$)[\w-]+(?:\.[\w-]+)*$/.test(bare)) return bare;
  throw new InvalidArgumentError('It is an IP address or a host name, with no port.');
}

const repeated =
  (parse: (text: string) => string = String) =>
  (text: string, earlier: string[] = []): string[] => [...earlier, parse(text)];

const USUAL_PORTS = { proxy: '8888, or the saved one', api: '8889, or a free one' };

/** Adds the flags that `serve`, `run` and the desktop app share. */
export function withEngineFlags(command: Command, usual = USUAL_PORTS): Command {
  return command
    .option('--port <n>', `the proxy's port; 0 picks a free one (default: ${usual.proxy})`, port)
    .option('--ui-port <n>', `the port of the inspector and the API (default: ${usual.api})`, port)
    .option(
      '--data-dir <folder>',
      "holds the CA, settings and captures (default: $TAPLINE_DATA_DIR, or the system's usual place)",
      file,
    )
    .option('--capture <file>', 'record into this file, keeping what it holds', file)
    .option('--trust <file>', 'also trust these certificates at origins (repeatable)', repeated(file))
    .option('--insecure', 'accept any origin certificate')
    .option('--upstream <spec>', 'a PAC string such as "PROXY host:3128; DIRECT", a proxy URL, or a PAC file')
    .option('--rules <file>', 'apply this rules file', file)
    .option(
      '--reverse <port=url>',
      'add a reverse listener; PORT=site:URL also rewrites redirects and cookies, for browsing (repeatable)',
      repeated(),
    )
    .option('--lan', 'listen on the network as well as on loopback')
    .option('--transparent', "also take redirected connections on the proxy's port, routed by SNI or Host")
    .option('--allow <address>', 'approve an address or a CIDR range (repeatable)', repeated())
    .option('--vpn', 'run a WireGuard endpoint for apps that ignore proxies, and write a profile for it')
    .option('--vpn-port <n>', "the VPN's UDP port; 0 picks a free one (default: 51820, or the saved one)", port)
    .option('--vpn-host <address>', 'the address of this computer that VPN profiles give devices', host);
}

export function engineOptionsOf(flags: EngineFlags): EngineOptions {
  const { port, capture, trust, insecure, upstream, rules, reverse, lan, allow, transparent } = flags;
  const dataDir = dataDirOf(flags.dataDir);
  return {
    dataDir,
    port,
    capture,
    trust,
    insecure,
    upstream,
    rules,
    reverse,
    lan,
    allow,
    transparent,
    vpn: flags.vpn,
    vpnPort: flags.vpnPort,
    vpnHost: flags.vpnHost,
    identifyApps: true,
    log: warn,
  };
}

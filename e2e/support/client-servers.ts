import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../../src-main/base/testing/core.ts';
import { LOGIN } from '../../src-main/traffic/client/testing/servers.ts';
import { closedPort } from '../../src-main/traffic/proxy/testing/origins.ts';
import { program } from './programs.ts';

export const apache = program('apache2');
export const squid = program('squid');
export const microsocks = program('microsocks');

const { username, password } = LOGIN;
const asRoot = process.getuid?.() === 0;

/** Runs a server until the test ends, and waits for it to listen. */
export async function runServer(
  path: string,
  args: string[],
  port: number,
  signal: NodeJS.Signals = 'SIGTERM',
): Promise<number> {
  // In a group of its own, since Apache signals its whole group when it stops.
  const child = spawn(path, args, { stdio: ['ignore', 'ignore', 'pipe'], detached: true });
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill(signal);
    await exited;
  });
  const accepts = () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy() && 'listening',
      () => log,
    );
  };
  await expect.poll(accepts).toBe('listening');
  return port;
}

/** These servers give up root, so their files must be open to all. */
export function openFolder(): string {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  return folder;
}

/** Apache with `mod_auth_digest` over everything. `/sum` answers with the SHA-256 of the body. */
export async function startApache(nonceSeconds = 300): Promise<string> {
  const [folder, port] = [openFolder(), await closedPort()];
  const modules = [
    'mpm_prefork',
    'authn_core',
    'authn_file',
    'authz_core',
    'authz_user',
    'auth_digest',
    'alias',
    'cgi',
  ];
  mkdirSync(join(folder, 'www'));
  writeFileSync(join(folder, 'www/page'), 'secret page');
  writeFileSync(
    join(folder, 'sum'),
    '#!/bin/sh\nprintf "Content-Type: text/plain\\n\\n%s" "$(sha256sum | cut -c1-64)"\n',
    { mode: 0o755 },
  );
  writeFileSync(
    join(folder, 'users'),
    `${username}:pride:${createHash('md5').update(`${username}:pride:${password}`).digest('hex')}\n`,
  );
  const lines = [
    ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    ...(asRoot ? ['User www-data', 'Group www-data'] : []),
    `ServerName localhost\nListen 127.0.0.1:${port}\nStartServers 1\nMinSpareServers 1`,
    `DefaultRuntimeDir ${folder}\nPidFile ${folder}/pid\nErrorLog ${folder}/log`,
    `DocumentRoot ${folder}/www\nScriptAlias /sum ${folder}/sum`,
    `<Location />\nAuthType Digest\nAuthName pride\nAuthUserFile ${folder}/users\nAuthDigestNonceLifetime ${nonceSeconds}\nRequire valid-user\n</Location>`,
  ];
  writeFileSync(join(folder, 'conf'), lines.join('\n'));
  return `http://127.0.0.1:${await runServer(apache.path, ['-d', folder, '-f', 'conf', '-DFOREGROUND'], port)}`;
}

/** Squid, which demands a login, reaches only loopback, and alone knows the name `inner.test`. */
export async function startSquid(scheme: 'basic' | 'digest'): Promise<number> {
  const [folder, port] = [openFolder(), await closedPort()];
  writeFileSync(join(folder, 'hosts'), '127.0.0.1 inner.test localhost\n');
  writeFileSync(join(folder, 'digest'), `${username}:${password}\n`);
  const check = `#!/bin/sh\nwhile read -r line; do [ "$line" = "${username.toLowerCase()} ${encodeURIComponent(password)}" ] && echo OK || echo ERR; done\n`;
  writeFileSync(join(folder, 'basic'), check, { mode: 0o755 });
  const helper = scheme === 'basic' ? `${folder}/basic` : `/usr/lib/squid/digest_file_auth ${folder}/digest`;
  const lines = [
    `http_port 127.0.0.1:${port}\nvisible_hostname localhost\npid_filename none\ncoredump_dir ${folder}`,
    `cache deny all\naccess_log none\ncache_log ${folder}/log\nnetdb_filename none\npinger_enable off\nshutdown_lifetime 0 seconds`,
    `hosts_file ${folder}/hosts\ndns_nameservers 127.0.0.1`,
    `auth_param ${scheme} program ${helper}\nauth_param ${scheme} children 1\nauth_param ${scheme} realm corp`,
    'acl known proxy_auth REQUIRED\nhttp_access deny !to_localhost\nhttp_access allow known\nhttp_access deny all',
  ];
  writeFileSync(join(folder, 'conf'), lines.join('\n'));
  return runServer(squid.path, ['-N', '-n', `tapline${port}`, '-f', join(folder, 'conf')], port, 'SIGINT');
}

export async function startSocks(withLogin: boolean): Promise<number> {
  const port = await closedPort();
  return runServer(
    microsocks.path,
    ['-i', '127.0.0.1', '-p', String(port), ...(withLogin ? ['-u', username, '-P', password] : [])],
    port,
  );
}

import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { get } from 'node:http';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { codeOf, messageOf } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import type { SecretCipher } from '../../base/core/options.ts';
import { systemProxyPorts } from '../../features/devices/computer/system-proxy-ports.ts';
import { run } from '../../features/devices/programs.ts';
import { Journal } from '../../features/devices/undo/journal.ts';
import { createCa } from '../../net/ca/ca.ts';
import { findRunning } from '../library/remote/find.ts';

const LOOPBACK = '127.0.0.1';

export async function checkCa(core: Core): Promise<string> {
  const { pem, path } = await createCa(core);
  const { validFrom, validTo } = new X509Certificate(pem);
  const day = (date: string): string => new Date(date).toISOString().slice(0, 10);
  if (Date.now() < Date.parse(validFrom))
    throw new Error(`It is not valid until ${day(validFrom)}. Check this computer's clock.`);
  if (Date.now() > Date.parse(validTo)) throw new Error(`It expired on ${day(validTo)}. Regenerate it in Settings.`);
  const keys = readdirSync(dirname(path)).filter((name) => name.includes('key'));
  const exposed = keys.map((name) => join(dirname(path), name)).find((key) => statSync(key).mode & 0o077);
  if (exposed && process.platform !== 'win32')
    throw new Error(`Other users may be able to read ${exposed}. Run chmod 600 on it.`);
  return `It loads, and is valid until ${day(validTo)}.`;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  return once(socket, 'connect')
    .then(Boolean, () => false)
    .finally(() => socket.destroy());
}

/** A Tapline answers this at its proxy's port, and does not need to be trusted for it. */
async function isTapline(port: number): Promise<boolean> {
  const request = get({ host: LOOPBACK, port, path: '/hello', agent: false, signal: AbortSignal.timeout(3000) });
  return once(request, 'response')
    .then(async ([response]) => (await text(response)).includes('from Tapline'))
    .catch(() => false);
}

export async function checkPort({ options, settings }: Core): Promise<string> {
  const port = options.port ?? settings.proxy.port;
  if (port !== 0 && (await isListening(port))) {
    // The data folder is asked first, since a request to the proxy becomes a row of its capture.
    const isOurs = await findRunning(options.dataDir, port).then(Boolean, () => false);
    if (isOurs || (await isTapline(port))) return `A running Tapline listens on ${port}.`;
    throw new Error(`Another program listens on ${port}. Choose another port in Settings, or with --port.`);
  }
  const server = createServer();
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    throw new Error(`Tapline may not listen on ${port} (${codeOf(error)}). Choose another port in Settings.`);
  });
  await once(server.close(), 'close');
  return port ? `${port} is free.` : 'A free one can be had.';
}

export function checkKeychain(secrets: SecretCipher | undefined, inWindow: boolean): string {
  if (!secrets) {
    const why = inWindow ? 'This desktop offers none' : 'Only the desktop window uses one';
    return `${why}, so secrets are saved in files that only you can read.`;
  }
  try {
    if (secrets.decrypt(secrets.encrypt('test')) === 'test') return 'It encrypts and decrypts.';
    throw new Error('It gave back other text.');
  } catch (error) {
    throw new Error(`${messageOf(error)} Unlock it or allow access, and start Tapline again.`);
  }
}

export async function checkSystemProxy(dataDir: string): Promise<string> {
  const journal = new Journal(dataDir);
  const unreadable = (error: unknown): never => {
    throw error;
  };
  const left = journal.all(unreadable).find((entry) => !journal.isHeld(entry));
  if (left) throw new Error(`${left.title} was changed by a Tapline that has ended. Start Tapline to put it back.`);
  const ports = await systemProxyPorts(run);
  if (!ports) return 'Tapline left no change behind. It cannot read the proxy settings of this desktop.';
  for (const port of ports) {
    if (!(await isListening(port)))
      throw new Error(
        `It points at port ${port} of this computer, where nothing listens. Switch it off in the system's settings.`,
      );
  }
  return ports.length
    ? `It points at port ${ports.join(' and ')}, which answers.`
    : 'It does not point at this computer.';
}

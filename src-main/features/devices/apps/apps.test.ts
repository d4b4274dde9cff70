import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runProgram } from '../../../../e2e/support/command.ts';
import { lacks, program } from '../../../../e2e/support/programs.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';
import { rule, writeRules } from '../../rules/testing/rig.ts';
import { linuxOwners, lsofOwners, outputOf, windowsOwners } from './socket-owners.ts';

const [curl, lsof] = [program('curl'), program('lsof')];

/** A child process with this title, connected to a listener of the test's. */
async function connected(title, host = '127.0.0.1') {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const listener = server.address().port;
  const code = `process.title = '${title}'; require('net').connect(${listener}, '${host}').resume()`;
  const child = spawn(process.execPath, ['-e', code]);
  const [socket] = await once(server, 'connection');
  onTestFinished(() => void [socket.destroy(), server.close()]);
  return {
    pid: child.pid,
    pairs: [
      { client: 1, listener },
      { client: socket.remotePort, listener },
    ],
  };
}

describe.skipIf(lacks('Linux', process.platform === 'linux'))('on Linux', () => {
  test.each(['127.0.0.1', '::ffff:127.0.0.1'])('the process that dialled %s is found in /proc', async (host) => {
    const { pid, pairs } = await connected('my app', host);
    expect(linuxOwners(pairs, [process.pid])).toEqual([undefined, { pid, name: 'my app' }]);
  });

  test.skipIf(lsof.missing)('lsof, which macOS is asked with, finds it too', async () => {
    const { pid, pairs } = await connected('my app');
    expect(lsofOwners(pairs, outputOf)).toEqual([undefined, { pid, name: 'my app' }]);
  });

  test.skipIf(curl.missing)('exchanges, failed handshakes and their connections name their app', async () => {
    const { port, recorded } = await testProxy({ identifyApps: true });
    const proxy = ['-s', '-x', `127.0.0.1:${port}`, '--noproxy', ''];
    // On a busy machine the first runs may end before the worker has started.
    async function lastAfter(url) {
      await runProgram(curl.path, [...proxy, url]);
      return (await recorded()).at(-1);
    }
    const named = { app: 'curl', clientConnection: { app: 'curl' } };
    await expect.poll(() => lastAfter('http://tapline.test/hello')).toMatchObject(named);
    await expect.poll(() => lastAfter('https://tapline.test/')).toMatchObject({ kind: 'handshake', ...named });
  });

  test('every connection of a burst is named if it stays open, whether it is busy or not', async () => {
    const { dial, recorded } = await testProxy({ identifyApps: true });
    const request = 'GET http://tapline.test/hello HTTP/1.1\r\nHost: tapline.test\r\n\r\n';
    const sockets = await Promise.all(Array.from({ length: 50 }, dial));
    const named = async () => (await recorded()).filter(({ app }) => app).length;
    for (const socket of sockets) socket.resume().write(request);
    await expect.poll(named, { timeout: 20_000 }).toBe(50);
    for (const socket of await Promise.all(Array.from({ length: 50 }, dial))) socket.resume().write(request.repeat(10));
    await expect.poll(named, { timeout: 20_000 }).toBe(550);
  });

  test.skipIf(curl.missing)('a rule that goes by the app sees it on a first request', async () => {
    const mock = { type: 'respond', body: 'for curl' };
    const { port } = await testProxy({ identifyApps: true, rules: writeRules([rule('app=curl', mock)]) });
    const ask = async () =>
      (await runProgram(curl.path, ['-s', '-x', `127.0.0.1:${port}`, '--noproxy', '', 'http://api.test:1/'])).stdout;
    await expect.poll(ask).toBe('for curl');
  });
});

test("Windows' tables are read in any language, and a closed socket has no owner", () => {
  const printed = {
    'netstat.exe': [
      '  Proto  Lokale Adresse   Remoteadresse    Status        PID',
      '  TCP    127.0.0.1:8888   127.0.0.1:50001  HERGESTELLT   4',
      '  TCP    127.0.0.1:50001  127.0.0.1:8888   HERGESTELLT   7120',
      '  TCP    [::1]:50002      [::1]:8888       HERGESTELLT   96',
      '  TCP    127.0.0.1:50003  127.0.0.1:8888   WARTEND       0',
      '  TCP    10.0.0.2:50004   10.0.0.9:8888    HERGESTELLT   96',
    ],
    'tasklist.exe': ['"Idle","0","Services"', '"My, App.exe","7120","Console"', '"curl.EXE","96","Console"'],
  };
  const pairs = [50001, 50002, 50003, 50004].map((client) => ({ client, listener: 8888 }));
  const owners = windowsOwners(pairs, (name) => printed[name].join('\r\n'));
  expect(owners.map((owner) => owner?.name)).toEqual(['My, App', 'curl', undefined, undefined]);
});

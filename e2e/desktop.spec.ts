import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { rootFlags } from '../src-main/hosts/cli/electron-binary.ts';
import { CLI, cleanEnv, runCli, runProgram } from './support/command.ts';
import { ELECTRON, launchDesktop } from './support/desktop.ts';
import { expect, rowFor, test } from './support/fixtures.ts';
import { testFlags, whenReady } from './support/tapline.ts';

test.describe('the desktop app', { tag: '@desktop-only' }, () => {
  test('a second launch brings the first window forward, with its file', async ({
    desktop,
    tapline,
    inspector,
    origin,
    display,
    scratch,
  }) => {
    await tapline.curl(`${(await origin()).url}/archived`);
    const entries = await tapline.har();
    expect((await runCli(['list', `--data-dir=${tapline.dataDir}`])).stdout).toContain('/archived');
    await runCli(['clear', `--data-dir=${tapline.dataDir}`]);
    await expect(rowFor(inspector, '/archived')).toBeHidden();
    const file = join(scratch, 'handed over.har');
    writeFileSync(file, JSON.stringify({ log: { version: '1.2', entries } }));
    await desktop.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].hide());

    const second = await runCli([`--data-dir=${tapline.dataDir}`, file], { env: display.env });
    expect(second).toMatchObject({ code: 0, stderr: expect.stringContaining('already running') });
    const windows = () =>
      desktop.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().map((window) => window.isVisible()));
    await expect.poll(windows).toEqual([true]);
    await expect(rowFor(inspector, '/archived')).toBeVisible();
  });

  test('a client with only DHE or CCM suites, which BoringSSL lacks, is told why it failed', async ({ tapline }) => {
    for (const [path, tls] of [
      ['127.0.0.1:1', { maxVersion: 'TLSv1.2', ciphers: 'DHE-RSA-AES128-GCM-SHA256' }],
      ['127.0.0.1:2', { ciphers: 'TLS_AES_128_CCM_SHA256' }],
    ]) {
      const [, socket] = await once(request(tapline.proxy, { method: 'CONNECT', path }).end(), 'connect');
      await once(connect({ socket, ...tls }), 'error');
    }
    await expect
      .poll(async () => (await tapline.har()).map(({ response, _error }) => _error ?? response._error))
      .toEqual(Array(2).fill(expect.stringContaining('only DHE or CCM cipher suites')));
  });

  test('a port in use is explained, and another is one click away', async ({ desktop, origin, display, scratch }) => {
    const taken = new URL(desktop.tapline.proxy).port;
    const { app, window, tapline } = await launchDesktop(join(scratch, 'other'), [`--port=${taken}`], display);
    try {
      await expect(window.getByText(new RegExp(`${taken}.* in use`)).first()).toBeVisible();
      await window.getByRole('button', { name: /Use port \d+/ }).click();
      await expect(window.getByRole('contentinfo')).toContainText('Listening');
      await tapline.curl('--proxy', (await tapline.engine.call('proxy.state')).url, `${(await origin()).url}/moved`);
      await expect(rowFor(window, '/moved')).toBeVisible();
    } finally {
      await app.close();
    }
  });

  test('the menus run the inspector’s commands, with native dialogs', async ({
    desktop,
    tapline,
    inspector,
    scratch,
  }) => {
    await expect(() => desktop.clickMenu('screen.settings')).toPass();
    await expect(inspector.getByRole('heading', { name: 'Settings' })).toBeVisible();
    const saved = join(scratch, 'saved.pem');
    await desktop.answerDialogs(saved);
    await desktop.clickMenu('ca.export');
    await expect(() => expect(readFileSync(saved)).toEqual(readFileSync(tapline.ca))).toPass();
    const file = await desktop.app.evaluate(({ Menu }) =>
      Menu.getApplicationMenu()
        .items.find(({ label }) => label === 'File')
        .submenu.items.map(({ id }) => id),
    );
    expect(file).toEqual(expect.arrayContaining(['capture.new', 'capture.open', 'capture.saveAs', 'capture.export']));
  });

  test('the window cannot be led elsewhere, open another, or get a permission', async ({
    desktop,
    inspector,
    origin,
  }) => {
    let requests = 0;
    const { url } = await origin((_, response) => response.end(String(++requests)), { protocol: 'http' });
    const home = inspector.url();
    const refused = desktop.app.evaluate(
      ({ BrowserWindow }) =>
        new Promise((resolve) => {
          BrowserWindow.getAllWindows()[0].webContents.once('will-navigate', (event) =>
            resolve(event.defaultPrevented),
          );
        }),
    );
    const outcomes = await inspector.evaluate(
      async (url) => [
        window.open(url),
        await fetch(url, { mode: 'no-cors' }).catch(() => 'blocked'),
        await Notification.requestPermission(),
      ],
      url,
    );
    expect(outcomes).toEqual([null, 'blocked', 'denied']);
    await inspector.evaluate((url) => location.assign(url), url);
    expect([await refused, inspector.url(), requests]).toEqual([true, home, 0]);
  });

  test('quitting saves the capture and the window’s place', async ({ desktop, tapline, origin, display }) => {
    await tapline.curl(`${(await origin()).url}/kept`);
    const bounds = await desktop.app.evaluate(async ({ BrowserWindow }) => {
      const [window] = BrowserWindow.getAllWindows();
      window.setSize(950, 600);
      return window.getSize();
    });
    const exit = once(tapline.process, 'exit');
    await desktop.app.close();
    expect(await exit).toEqual([0, null]);

    const { app, window } = await launchDesktop(tapline.dataDir, [`--capture=${tapline.capture}`], display);
    try {
      await expect(rowFor(window, '/kept')).toBeVisible();
      expect(await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getSize())).toEqual(bounds);
    } finally {
      await app.close();
    }
  });

  test('it checks itself from the Help menu, acts as the command, and quits when a second launch asks', async ({
    desktop,
    tapline,
    display,
  }) => {
    const shown = await desktop.app.evaluate(
      ({ dialog, Menu }) =>
        new Promise((resolve) => {
          dialog.showMessageBox = async (_, box) => resolve(box) ?? { response: 1 };
          Menu.getApplicationMenu().getMenuItemById('doctor').click();
        }),
    );
    expect(shown).toMatchObject({ type: 'info', detail: expect.stringMatching(/on Electron.*ok +HTTPS.*ok +Store/s) });

    const env = cleanEnv({ ...display.env, TAPLINE_DATA_DIR: tapline.dataDir, XDG_CURRENT_DESKTOP: 'ubuntu:GNOME' });
    const launch = (...args) => runProgram(ELECTRON, [...rootFlags(), '.', ...args], { env });
    const refused = await launch('--command-line', '--', 'list', '--no-such-flag');
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("unknown option '--no-such-flag'") });
    const failing = [process.execPath, '-e', 'console.log(JSON.stringify(process.env)); process.exit(7)'];
    const electrons = (all) =>
      Object.entries(all)
        .filter(([name]) => /^(GDK_|NO_AT_|DBUS_)|_DESKTOP$/.test(name))
        .sort();
    for (const flags of [[], ['--attach']]) {
      const { code, stdout } = await launch('--command-line', '--', 'run', ...flags, '--', ...failing);
      expect([code, electrons(JSON.parse(stdout))]).toEqual([7, electrons(env)]);
    }

    const exit = once(tapline.process, 'exit');
    expect((await launch('--quit-running')).code).toBe(0);
    expect(await exit).toEqual([0, null]);
  });

  test('it holds up the end of the user’s session until it has quit in good order', async ({ desktop, tapline }) => {
    const exit = once(tapline.process, 'exit');
    const held = await desktop.app.evaluate(({ BrowserWindow }) => {
      let prevented = false;
      BrowserWindow.getAllWindows()[0].emit('query-session-end', {
        preventDefault() {
          prevented = true;
        },
      });
      return prevented;
    });
    expect([held, await exit]).toEqual([true, [0, null]]);
  });

  test('the command starts it with its flags, and closing its terminal quits it cleanly', async ({
    desktop: _,
    display,
    scratch,
  }) => {
    test.skip(process.platform === 'win32', 'On Windows a signal from another process cannot be caught.');
    const dataDir = join(scratch, 'other');
    const child = spawn(process.execPath, [CLI, '--json', ...testFlags(dataDir)], {
      env: cleanEnv(display.env),
      detached: true,
    });
    const tapline = await whenReady(child, dataDir);
    expect(await tapline.har()).toEqual([]);
    const { command } = await tapline.engine.call('agents.state');
    process.kill(-child.pid, 'SIGHUP');
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(command.slice(0, 2)).toEqual([process.execPath, CLI]);
    expect(JSON.parse(readFileSync(join(dataDir, 'window.json'), 'utf8')).bounds.width).toBeGreaterThan(0);
  });
});

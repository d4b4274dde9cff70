import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { runProgram } from './support/command.ts';
import { lacks, program } from './support/programs.ts';
import { serveTapline } from './support/tapline.ts';

const gsettings = program('gsettings');
const SCHEMA = 'org.gnome.system.proxy';

/** GNOME's settings in a file of the test's own, with a company's proxy in them. */
async function desktop() {
  const home = scratchFolder();
  const dataDir = join(home, "Tapline's data");
  const env = {
    HOME: home,
    XDG_CONFIG_HOME: join(home, 'config'),
    XDG_RUNTIME_DIR: home,
    GSETTINGS_BACKEND: 'keyfile',
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
  };
  const ask = async (...args: string[]) => (await runProgram(gsettings.path, args, { env })).stdout;
  const settings = () => ask('list-recursively', SCHEMA);
  async function point(host: string, port: number) {
    await ask('set', SCHEMA, 'mode', 'manual');
    await ask('set', `${SCHEMA}.http`, 'host', host);
    await ask('set', `${SCHEMA}.http`, 'port', String(port));
  }
  async function serve(more = {}) {
    const tapline = await serveTapline(dataDir, [], { ...env, ...more });
    onTestFinished(async () => void (await tapline.stop()));
    const kill = () => tapline.process.kill('SIGKILL') && once(tapline.process, 'exit');
    return { ...tapline, kill, port: Number(new URL(tapline.proxy).port) };
  }
  async function taken() {
    const tapline = await serve();
    await tapline.engine.call('devices.setSystemProxy');
    expect(await settings()).toContain(`${SCHEMA}.https port ${tapline.port}`);
    return tapline;
  }
  await point('proxy.corp.test', 3128);
  const undo = join(dataDir, 'undo');
  return { before: await settings(), settings, point, serve, taken, undo, written: () => readdirSync(undo) };
}

const missing = gsettings.missing || lacks('Linux', process.platform === 'linux');

describe.skipIf(missing)("GNOME's proxy", { timeout: 60_000 }, () => {
  test('is put back on quit, even after being set twice', async () => {
    const { before, settings, taken, written } = await desktop();
    const tapline = await taken();
    await tapline.engine.call('devices.setSystemProxy');
    expect(await tapline.stop()).toBe(0);
    expect([await settings(), written()]).toEqual([before, []]);
  });

  test('is put back by the watchdog after kill -9', async () => {
    const { before, settings, taken, written } = await desktop();
    await (await taken()).kill();
    await expect.poll(written).toEqual([]);
    expect(await settings()).toBe(before);
  });

  test('is put back at the next launch when the watchdog did nothing, as after a power cut', async () => {
    const { before, settings, taken, serve, written, undo } = await desktop();
    const first = await taken();
    for (const name of written()) if (name.endsWith('.sh')) rmSync(join(undo, name));
    await first.kill();
    expect(await settings()).not.toBe(before);
    await serve();
    await expect.poll(written).toEqual([]);
    expect(await settings()).toBe(before);
  });

  test('is left alone by a second Tapline while the first has it', async () => {
    const { settings, taken, serve } = await desktop();
    await taken();
    const held = await settings();
    const second = await serve();
    await expect(second.engine.call('devices.setSystemProxy')).rejects.toThrow('Another Tapline');
    await second.stop();
    expect(await settings()).toBe(held);
  });

  test('is not put back over what the user has set since', async () => {
    const { settings, taken, point, written } = await desktop();
    const tapline = await taken();
    await point('proxy.home.test', 80);
    const theirs = await settings();
    await tapline.kill();
    await expect.poll(written).toEqual([]);
    expect(await settings()).toBe(theirs);
  });

  test('is switched off, not restored, if it pointed at Tapline already', async () => {
    const { settings, serve, point } = await desktop();
    const { engine, port } = await serve();
    await point('127.0.0.1', port);
    await engine.call('devices.setSystemProxy');
    await engine.call('proxy.listen', { port: 0 });
    await expect.poll(async () => (await engine.call('devices.state')).changes).toEqual([]);
    expect(await settings()).toContain(`${SCHEMA} mode 'none'`);
    expect(await settings()).not.toContain("host '127.0.0.1'");
  });

  test('is reported as not set where gsettings has nowhere to keep it', async () => {
    const { serve, written } = await desktop();
    const { engine } = await serve({ GSETTINGS_BACKEND: 'memory' });
    await expect(engine.call('devices.setSystemProxy')).rejects.toThrow('did not keep it');
    expect(written()).toEqual([]);
  });
});

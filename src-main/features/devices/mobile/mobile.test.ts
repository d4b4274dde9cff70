import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';
import { fakeAdb } from '../testing/fake-adb.ts';
import { readDevices } from './adb.ts';
import { addRoot, listSimulators, readSimulators } from './simctl.ts';

const PIXEL = { serial: '3A121FDJH' };

function adbWith(proxy?: string) {
  const folder = scratchFolder();
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  return fakeAdb(folder, proxy);
}

test("adb's list is read past its daemon's news, with every state", () => {
  const output = [
    '* daemon not running; starting now at tcp:5037',
    'List of devices attached',
    'emulator-5554          device product:sdk model:sdk_gphone64 device:emu64 transport_id:1',
    'adb-R5 (2)._adb-tls-connect._tcp device model:SM_S911B',
    '192.168.1.9:5555\toffline',
    'ZY22   no permissions (missing udev rules? user is in the plugdev group); see [http://x] usb:1-1',
    '',
  ].join('\r\n');
  expect(readDevices(output).map(Object.values)).toEqual([
    ['emulator-5554', 'device', 'sdk gphone64', true],
    ['adb-R5 (2)._adb-tls-connect._tcp', 'device', 'SM S911B', false],
    ['192.168.1.9:5555', 'offline', '192.168.1.9:5555', false],
    ['ZY22', 'no permissions', 'ZY22', false],
  ]);
});

describe.skipIf(process.platform === 'win32')('through adb', () => {
  test('a phone is proxied over its cable and given the CA, and both are undone on quit', async () => {
    const adb = adbWith();
    const { engine, port } = await testProxy();
    await engine.call('devices.setAndroidProxy', PIXEL);
    await engine.call('devices.pushCertificate', PIXEL);
    expect([adb.proxy(), adb.reverse()]).toEqual([`127.0.0.1:${port}`, `UsbFfs tcp:${port} tcp:${port}`]);
    expect(adb.issued()).toContain(`-s 3A121FDJH push ${engine.ca.path} /sdcard/Download/tapline-ca.crt`);
    await engine.close();
    expect([adb.proxy(), adb.reverse()]).toEqual([':0', '']);
    expect(adb.issued()).toContain('-s 3A121FDJH shell rm -f /sdcard/Download/tapline-ca.crt');
  });

  test("an emulator gets its name for this computer, and then its earlier proxy, which stays text in the device's shell", async () => {
    const earlier = "corp's $(proxy):3128";
    const adb = adbWith(earlier);
    const { engine, port } = await testProxy();
    await engine.call('devices.setAndroidProxy', { serial: 'emulator-5554' });
    expect([adb.proxy(), adb.reverse()]).toEqual([`10.0.2.2:${port}`, '']);
    await engine.call('devices.undo', { id: 'adb-proxy-emulator-5554' });
    expect(adb.proxy()).toBe(earlier);
  });

  test('a phone that was unplugged at quit is put back once a later run sees it', async () => {
    const adb = adbWith();
    const dataDir = scratchFolder();
    const log = vi.fn();
    const first = await testProxy({ dataDir, log });
    await first.engine.call('devices.setAndroidProxy', PIXEL);
    adb.unplug();
    await first.engine.close();
    expect(log).toHaveBeenCalledWith(expect.stringMatching(/proxy of Pixel 8 could not be put back.*not found/));

    const { engine } = await testProxy({ dataDir });
    const changes = async () => (await engine.call('devices.state')).changes;
    await expect.poll(changes).toMatchObject([{ problem: expect.stringContaining('not found') }]);
    adb.plugIn();
    await engine.call('devices.android');
    expect([adb.proxy(), await changes()]).toEqual([':0', []]);
  });

  test("an emulator that allows root gets the CA among the system's roots, until Tapline quits", async () => {
    const adb = adbWith();
    const { engine } = await testProxy();
    await engine.call('devices.trustInEmulator', { serial: 'emulator-5554' });
    expect(adb.mounts()).toContain('tapline-ca');
    await engine.close();
    expect(adb.mounts()).toBe('');
    expect(adb.issued()).toContain('-s emulator-5554 unroot');
  });

  test('a phone, and an emulator that forbids root, keep their roots and are told why', async () => {
    const adb = adbWith();
    adb.forbidRoot();
    const { engine } = await testProxy();
    await expect(engine.call('devices.trustInEmulator', PIXEL)).rejects.toThrow('not an emulator');
    await expect(engine.call('devices.trustInEmulator', { serial: 'emulator-5554' })).rejects.toThrow('Google APIs');
    expect(adb.issued()).not.toContain('-s emulator-5554 root');
  });

  test('a device that is missing or locked is named in the refusal', async () => {
    adbWith();
    const { engine } = await testProxy();
    await expect(engine.call('devices.setAndroidProxy', { serial: 'R58M' })).rejects.toThrow('"unauthorized"');
    await expect(engine.call('devices.pushCertificate', { serial: '-x' })).rejects.toThrow('does not see -x');
  });
});

test("simctl's running simulators are read, and given the CA by their id", () => {
  const devices = {
    'com.apple.CoreSimulator.SimRuntime.iOS-18-2': [
      { udid: 'AB-12', name: 'iPhone 16', state: 'Booted', isAvailable: true },
      { udid: 'CD-34', name: 'iPad', state: 'Shutdown' },
    ],
    'com.apple.CoreSimulator.SimRuntime.tvOS-18-0': [],
  };
  expect(readSimulators(JSON.stringify({ devices }))).toEqual([
    { udid: 'AB-12', name: 'iPhone 16', runtime: 'iOS 18.2' },
  ]);
  expect(() => readSimulators('xcrun: error')).toThrow('cannot be read');
  expect(addRoot('AB-12', '/ca.pem').join(' ')).toBe('xcrun simctl keychain AB-12 add-root-cert /ca.pem');
});

test('without Xcode, xcrun is never run, since it would open a dialog', async () => {
  const run = vi.fn().mockRejectedValue(new Error('unable to get active developer directory'));
  await expect(listSimulators(run)).rejects.toThrow('needs Xcode');
  expect(run.mock.calls).toEqual([[['xcode-select', '-p']]]);
});

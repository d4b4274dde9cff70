import type { Handlers } from '../../../../src-shared/api/call.ts';
import {
  type AndroidDevice,
  androidProxyChange,
  androidSystemCaChange,
  type devicesApi,
} from '../../../../src-shared/api/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Setup } from '../setup.ts';
import { Adb, findAdb, readDevices } from './adb.ts';
import { addRoot, listSimulators } from './simctl.ts';

type Calls =
  `devices.${'android' | 'setAndroidProxy' | 'pushCertificate' | 'trustInEmulator' | 'simulators' | 'trustInSimulator'}`;

const certificateChange = (serial: string): string => `adb-certificate-${serial}`;

/** The calls that set up Android devices through adb, and iOS simulators through simctl. */
export function mobileHandlers({ ca, run, changes, activity, port }: Setup): Handlers<Pick<typeof devicesApi, Calls>> {
  const list = async (): Promise<AndroidDevice[]> => readDevices(await run([findAdb(), 'devices', '-l']));

  async function reach(serial: string) {
    const device = (await list()).find((one) => one.serial === serial);
    if (!device) throw new UserError(`adb does not see ${serial}. Check its cable, and that USB debugging is on.`);
    if (device.state !== 'device')
      throw new UserError(`adb lists ${device.model} as "${device.state}". Unlock it and allow USB debugging.`);
    return { adb: new Adb(findAdb(), device), guide: device.emulator ? 'android-emulator' : 'android' } as const;
  }

  return {
    async 'devices.android'() {
      const devices = await list();
      // A device that was away when its turn came to be put back has returned.
      const ready = devices.filter(({ state }) => state === 'device');
      const ids = ready.flatMap(({ serial }) => [
        androidProxyChange(serial),
        certificateChange(serial),
        androidSystemCaChange(serial),
      ]);
      for (const { id, problem } of changes.list)
        if (problem && ids.includes(id)) await changes.undo(id).catch(() => {});
      return devices;
    },
    async 'devices.setAndroidProxy'({ serial }) {
      const { adb, guide } = await reach(serial);
      await changes.make(androidProxyChange(serial), () => adb.planProxy(run, port()));
      activity.localAndroid = guide;
    },
    async 'devices.pushCertificate'({ serial }) {
      const { adb, guide } = await reach(serial);
      await changes.make(certificateChange(serial), async () => adb.planCertificate(ca.path));
      activity.reach(guide, 'certificate');
      // Only a convenience, and some makers' phones refuse it.
      await run(adb.openSecuritySettings).catch(() => {});
    },
    async 'devices.trustInEmulator'({ serial }) {
      const { adb, guide } = await reach(serial);
      await changes.make(androidSystemCaChange(serial), () => adb.planSystemCa(run, ca));
      activity.reach(guide, 'certificate');
    },
    async 'devices.simulators'() {
      if (process.platform !== 'darwin')
        throw new UserError('The iOS simulator runs only on a Mac.', 'program-missing');
      return listSimulators(run);
    },
    async 'devices.trustInSimulator'({ udid }) {
      await run(addRoot(udid, ca.path));
      activity.reach('ios-simulator', 'certificate');
    },
  };
}

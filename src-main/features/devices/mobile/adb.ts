import { homedir } from 'node:os';
import { join } from 'node:path';
import { type AndroidDevice, EMULATOR_HOST } from '../../../../src-shared/api/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { type Command, findProgram, type Run } from '../programs.ts';
import { shLine } from '../quoting.ts';
import { isOurs, type Plan } from '../undo/plan.ts';
import { ANDROID_PATHS, installScript, MOUNT_NAME, removeScript, storeFileName } from './system-store.ts';

const PUSHED = '/sdcard/Download/tapline-ca.crt';
/** Deleting the setting takes effect only after a reboot. This value does at once. */
const NO_PROXY = ':0';

/** A desktop app often has a bare `PATH`, so the SDK's usual places are searched too. */
export function findAdb(): string {
  const { ANDROID_HOME, ANDROID_SDK_ROOT, LOCALAPPDATA } = process.env;
  const usual = [join(homedir(), 'Library', 'Android', 'sdk'), join(homedir(), 'Android', 'Sdk')];
  const sdks = [ANDROID_HOME, ANDROID_SDK_ROOT, LOCALAPPDATA && join(LOCALAPPDATA, 'Android', 'Sdk'), ...usual];
  const folders = sdks.flatMap((sdk) => (sdk ? [join(sdk, 'platform-tools')] : []));
  const adb = findProgram('adb', [...folders, '/opt/homebrew/bin', '/usr/local/bin']);
  if (adb) return adb;
  throw new UserError("adb was not found. Install Android's platform tools, or set ANDROID_HOME.", 'program-missing');
}

/** Reads `adb devices -l`. A serial found by mDNS may hold spaces, and the daemon may print its own news first. */
export function readDevices(output: string): AndroidDevice[] {
  const listed = /^(\S.*?)\s+(device|offline|unauthorized|authorizing|connecting|recovery|no permissions)(?:\s(.*))?$/;
  return output.split(/\r?\n/).flatMap((line) => {
    const [, serial, state = '', rest = ''] = listed.exec(line) ?? [];
    if (!serial || line.startsWith('*')) return [];
    const model = /\bmodel:(\S+)/.exec(rest)?.[1]?.replaceAll('_', ' ') ?? serial;
    return [{ serial, state, model, emulator: serial.startsWith('emulator-') }];
  });
}

/** The commands for one device. */
export class Adb {
  constructor(
    private readonly path: string,
    private readonly device: AndroidDevice,
  ) {}

  /** A phone reaches the proxy through its cable, so it needs neither the network nor an approval. */
  async planProxy(run: Run, port: number): Promise<Plan> {
    const { emulator, model } = this.device;
    const ours = `${emulator ? EMULATOR_HOST : '127.0.0.1'}:${port}`;
    const get = this.#shell('settings', 'get', 'global', 'http_proxy');
    const put = (value: string): Command => this.#shell('settings', 'put', 'global', 'http_proxy', value);
    const earlier = (await run(get)).trim();
    const [, host = '', was = ''] = /^(.+):(\d+)$/.exec(earlier) ?? [];
    const kept = host !== '' && earlier !== ours && !isOurs(host, was, port);
    const plan: Plan = {
      title: `The proxy of ${model}`,
      apply: [put(ours)],
      restore: [{ ours: { command: get, prints: ours }, commands: [put(kept ? earlier : NO_PROXY)] }],
    };
    if (emulator) return plan;
    const socket = `tcp:${port}`;
    plan.apply.unshift(this.#adb('reverse', socket, socket));
    plan.restore.push({
      ours: { command: this.#adb('reverse', '--list'), prints: socket },
      commands: [this.#adb('reverse', '--remove', socket)],
    });
    return plan;
  }

  planCertificate(caPath: string): Plan {
    return {
      title: `The Download folder of ${this.device.model}`,
      apply: [this.#adb('push', caPath, PUSHED)],
      restore: [{ commands: [this.#shell('rm', '-f', PUSHED)] }],
    };
  }

  /** Nothing is written to the system image, so a reboot undoes this too. */
  async planSystemCa(run: Run, ca: { path: string; pem: string }): Promise<Plan> {
    const { emulator, model } = this.device;
    const read = async (...command: Command): Promise<string> => (await run(this.#shell(...command))).trim();
    if (!emulator) throw new UserError(`${model} is not an emulator. Tapline changes the system's roots only on one.`);
    if ((await read('getprop', 'ro.debuggable')) !== '1') {
      throw new UserError(
        `${model} does not allow adb root. Use a "Google APIs" system image, not a "Google Play" one, or push the CA and install it by hand.`,
      );
    }
    const wasRoot = (await read('id', '-u')) === '0';
    // adbd restarts when it changes its user.
    const become = (user: string): Command[] => [this.#adb(user), this.#adb('wait-for-device')];
    const { pushed } = ANDROID_PATHS;
    return {
      title: `The system's CA store of ${model}`,
      apply: [
        ...become('root'),
        this.#adb('push', ca.path, pushed),
        this.#shell('sh', '-c', installScript(await storeFileName(ca.pem), ANDROID_PATHS)),
      ],
      restore: [
        {
          ours: { command: this.#shell('cat', '/proc/mounts'), prints: `${MOUNT_NAME} ` },
          commands: [...become('root'), this.#shell('sh', '-c', removeScript(ANDROID_PATHS))],
        },
        {
          // This fails at once on an emulator that has gone, where `wait-for-device` would wait for it.
          ours: { command: this.#shell('echo', 'present'), prints: 'present' },
          commands: [this.#shell('rm', '-f', pushed), ...(wasRoot ? [] : become('unroot'))],
        },
      ],
    };
  }

  get openSecuritySettings(): Command {
    return this.#shell('am', 'start', '-a', 'android.settings.SECURITY_SETTINGS');
  }

  #adb(...args: string[]): Command {
    return [this.path, '-s', this.device.serial, ...args];
  }

  /** adb hands its words to the device's shell as one line. */
  #shell(...command: Command): Command {
    return this.#adb('shell', shLine(command));
  }
}

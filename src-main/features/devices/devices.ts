import {
  androidSystemCaChange,
  type Device,
  type DevicesState,
  type devicesApi,
  EMULATOR_HOST,
  OWN_HOST,
} from '../../../src-shared/api/devices.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import type { Stage } from '../../exchange/request.ts';
import type { Ca } from '../../net/ca/ca.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import { DeviceActivity } from './activity.ts';
import { Admission } from './admission/admission.ts';
import { networkAddresses } from './admission/network.ts';
import { ClientApps } from './apps/client-apps.ts';
import { Browsers } from './computer/browsers.ts';
import { computerHandlers } from './computer/computer.ts';
import { toEmulatorHost } from './emulator-host.ts';
import { Handshakes } from './handshakes.ts';
import { mobileHandlers } from './mobile/mobile.ts';
import { run } from './programs.ts';
import type { Setup } from './setup.ts';
import { answerSite } from './site/site.ts';
import { refreshTrustFiles } from './terminal/variables.ts';
import { SystemChanges } from './undo/changes.ts';

const ANNOUNCE_MS = 50;

export interface Devices extends Feature<typeof devicesApi> {
  admission: Admission;
  activity: DeviceActivity;
  apps: ClientApps;
  handshakes: Handshakes;
  /** Answers the set-up page, notes who decrypts, and maps the emulator's address. */
  stage: Stage;
  /** Takes the proxy's port. Settings that pointed at an earlier port are undone. */
  follow(port: number): void;
}

/** Throws if an `--allow` is not an address or a range. */
export async function createDevices({ core, ca }: { core: Core; ca: Ca }): Promise<Devices> {
  let proxyPort = 0;
  let timer: NodeJS.Timeout | undefined;
  /** Connections whose first request has been noted. The rest would say nothing new. */
  const decrypting = new WeakSet<object>();
  const admission = new Admission(core);
  const apps = new ClientApps(core.options.identifyApps ?? false);
  const activity = new DeviceActivity(
    (address) => isThisComputer(address) || admission.vpnAddresses.has(address) || Boolean(admission.statusOf(address)),
    (client) => apps.processOf(client),
    announce,
  );
  const changes = new SystemChanges(core, run, announce);
  const browsers = new Browsers(core.options.dataDir, ca);

  function describe(address: string): Device[] {
    const status = isThisComputer(address) ? undefined : admission.statusOf(address);
    const { platform, reached = [] } = activity.all.get(address) ?? {};
    const name = core.settings.devices.approved.find((one) => one.address === address)?.name ?? '';
    return status ? [{ address, name, status, platform, reached: [...reached] }] : [];
  }
  const state = (): DevicesState => ({
    devices: [...new Set([...admission.listed, ...activity.all.keys()])].flatMap(describe),
    progress: activity.progress,
    changes: changes.list,
  });
  /** So that a later run does not blame a missing CA on a device that has it. */
  function rememberTrust(): void {
    const { approved } = core.settings.devices;
    const next = approved.map((one) =>
      one.trusts !== ca.fingerprint && activity.all.get(one.address)?.reached.has('decrypted')
        ? { ...one, trusts: ca.fingerprint }
        : one,
    );
    if (next.some((one, at) => one !== approved[at])) core.updateSettings({ devices: { approved: next } });
  }
  function announce(): void {
    timer ??= setTimeout(() => {
      rememberTrust();
      timer = undefined;
      core.emit('devices.changed', state());
    }, ANNOUNCE_MS).unref();
  }
  function port(): number {
    if (!proxyPort) throw new UserError('The proxy is not listening. Choose a port for it first.');
    return proxyPort;
  }

  admission.onChange(announce);
  core.on('ca.changed', () => {
    activity.forget();
    refreshTrustFiles({ core, ca });
    // An emulator must not go on trusting the earlier CA. A failure stays listed with its change.
    for (const { id } of changes.list) if (id.startsWith(androidSystemCaChange(''))) changes.undo(id).catch(() => {});
    browsers.closeAll();
  });
  // adb may take seconds to start, and the proxy need not wait for that.
  void changes.recover();
  const setup: Setup = { core, ca, run, changes, activity, port };

  return {
    admission,
    activity,
    apps,
    handshakes: new Handshakes(core, ca, activity, apps),
    stage(request, next) {
      const { live, head, destination } = request;
      const { client, exchange } = live;
      apps.label(live);
      const read = exchange.kind !== 'tunnel';
      if (read && client?.record.tls && !decrypting.has(client)) {
        decrypting.add(client);
        activity.see(client, head, 'decrypted');
      }
      if (read && destination.host === OWN_HOST) {
        if (client) activity.seeGuideTest(client, head);
        return Promise.resolve(answerSite({ ca, admission, activity, port: proxyPort }, request));
      }
      return destination.host === EMULATOR_HOST ? toEmulatorHost(core, request, next) : next(request);
    },
    follow(listening) {
      if (proxyPort && proxyPort !== listening) {
        browsers.closeAll();
        void changes.undoAll('The proxy has moved to another port.');
      }
      proxyPort = listening;
      apps.prepare();
    },
    handlers: {
      'devices.state': state,
      'devices.addresses': () => networkAddresses(port()),
      'devices.approve': ({ address, name }) => admission.approve(address, name),
      'devices.revoke': ({ address }) => admission.revoke(address),
      'devices.undo': ({ id, forget }) => (forget ? changes.forget(id) : changes.undo(id)),
      ...computerHandlers(setup, browsers),
      ...mobileHandlers(setup),
    },
    async close() {
      browsers.closeAll();
      await Promise.all([changes.close(), apps.close()]);
      clearTimeout(timer);
    },
  };
}

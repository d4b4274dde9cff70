import { OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { Core } from '../../base/core/core.ts';
import type { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Authority } from '../../net/ca/authority.ts';
import { HAS_RARE_SUITES, needsRareSuites } from '../../net/ca/rare-suites.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import type { DeviceActivity } from './activity.ts';
import type { ClientApps } from './apps/client-apps.ts';
import { type Diagnosis, diagnose } from './diagnosis.ts';

/** A repeat that comes later than this gets a new row, where the user is looking. */
const FOLD_MS = 60_000;
const MAX_FOLDS = 1000;

/** Explains failed client handshakes, and keeps repeats of one in one row. */
export class Handshakes {
  readonly #rows = new Map<string, { live: LiveExchange; at: number }>();

  constructor(
    private readonly core: Core,
    private readonly ca: Authority,
    private readonly activity: DeviceActivity,
    private readonly apps: ClientApps,
  ) {
    // After a clear, a deletion, a pause or a new capture, a row may be gone or may never have been kept.
    core.on('traffic.changed', ({ ids }) => ids || this.#rows.clear());
    core.on('captures.changed', () => this.#rows.clear());
  }

  diagnose(client: LiveConnection, host: string, reason?: string): Diagnosis | undefined {
    const address = client.address;
    const device = this.activity.device(address);
    const app = this.activity.appOf(client);
    const approval = this.core.settings.devices.approved.find((one) => one.address === address);
    // On this computer many programs, and many runs of one, share a User-Agent: only the process tells them apart.
    const sameApp = !isThisComputer(address) || Boolean(app.platform ?? this.apps.processOf(client));
    const offer = client.record.tls?.offer;
    return diagnose({
      host,
      reason,
      suitesMissing: !HAS_RARE_SUITES && offer && needsRareSuites(offer),
      app: app.kind,
      platform: app.platform ?? device.platform,
      local: isThisComputer(address) && !app.platform,
      reverse: client.record.authority === undefined,
      deviceWorks: device.reached.has('decrypted') || approval?.trusts === this.ca.fingerprint,
      browserWorks: device.browserWorks,
      appWorksHere: app.hosts.has(host),
      appWorksElsewhere: host !== OWN_HOST && app.hosts.size > 0 && (sameApp || app.kind === 'browser'),
    });
  }

  /** Fails the exchange that `begin` gives or, for a repeat, counts it in the earlier row with the newer diagnosis. */
  fold(client: LiveConnection, authority: string, error: ExchangeError, begin: () => LiveExchange): void {
    const key = [client.address, authority, error.code, client.record.app, client.record.userAgent?.slice(0, 256)].join(
      ' ',
    );
    const earlier = this.#rows.get(key);
    if (earlier && Date.now() - earlier.at < FOLD_MS) {
      const { exchange, recording } = earlier.live;
      earlier.at = Date.now();
      exchange.repeats = (exchange.repeats ?? 1) + 1;
      exchange.failure = error.failure;
      recording.touch();
      return;
    }
    if (this.#rows.size >= MAX_FOLDS) this.#rows.clear();
    const live = begin();
    this.apps.label(live);
    live.fail(error);
    this.#rows.set(key, { live, at: Date.now() });
  }
}

import { OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { PassedHost } from '../../../src-shared/api/vpn.ts';

const MAX_HOSTS = 2048;
/** Handshakes in a row that must break off with no alert, where the host has been decrypted for the device before. */
const SILENT_REFUSALS = 3;

type Diagnosis = Omit<PassedHost, 'host'>;

const UNEXPLAINED: Diagnosis = {
  message: 'The client kept leaving straight after the TLS handshake, without a request.',
  hint: 'An app that checks pinned certificates after the handshake does that.',
};

/** Sets an entry, and makes room for it by forgetting the one that was set longest ago. */
export function setRecent<Value>(map: Map<string, Value>, key: string, value: Value, limit: number): void {
  if (!map.delete(key) && map.size >= limit) map.delete(map.keys().next().value ?? '');
  map.set(key, value);
}

/** The hosts whose certificates one device has refused. They pass undecrypted, so that its apps keep working. */
export class PassThrough {
  readonly #passed = new Map<string, PassedHost>();
  /** Hosts that have been decrypted, each with the silent refusals since. */
  readonly #decrypted = new Map<string, number>();

  constructor(private readonly changed: () => void) {}

  /** Newest first. */
  get hosts(): PassedHost[] {
    return [...this.#passed.values()].reverse();
  }

  get(host: string): PassedHost | undefined {
    return this.#passed.get(host.toLowerCase());
  }

  /** A handshake failed. `reason` is the TLS library's, and is absent if the client left straight after it. */
  refused(name: string, reason: string | undefined, diagnosis = UNEXPLAINED): void {
    const host = name.toLowerCase();
    // A handshake that timed out shows a bad link, and nothing of trust.
    if (host === OWN_HOST || reason?.includes('in time')) return;
    const silent = this.#decrypted.get(host);
    // Apps that do trust the CA also drop connections that they no longer need.
    if (silent !== undefined && !reason?.includes('alert') && silent + 1 < SILENT_REFUSALS) {
      this.#decrypted.set(host, silent + 1);
      return;
    }
    setRecent(this.#passed, host, { host, ...diagnosis }, MAX_HOSTS);
    this.changed();
  }

  /** A request was decrypted. The device's first shows that it now has the CA, so every host is tried again. */
  decrypted(host: string): void {
    if (!this.#decrypted.size) this.retry();
    setRecent(this.#decrypted, host.toLowerCase(), 0, MAX_HOSTS);
  }

  retry(host?: string): void {
    if (host === undefined) this.#passed.clear();
    else this.#passed.delete(host.toLowerCase());
    this.changed();
  }

  /** What was seen says nothing about a new CA. */
  forget(): void {
    this.#decrypted.clear();
    this.retry();
  }
}

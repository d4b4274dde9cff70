import { createHash, timingSafeEqual } from 'node:crypto';
import type { Device } from '../../../../src-shared/api/devices.ts';
import { deviceNameProblem } from '../../../../src-shared/settings/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import { allowedBy, canonicalAddress, isThisComputer } from '../../../net/sockets/client-addresses.ts';

const MAX_WAITING = 16;
/** A device that has been silent for this long leaves the waiting list. */
const WAITING_MS = 10 * 60_000;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Who may use the proxy: this computer, the devices that the user approved, and those that `--allow` names. */
export class Admission {
  /** The tunnel addresses of VPN devices. A profile approves one inside the tunnel, and not at the proxy's port. */
  readonly vpnAddresses = new Set<string>();
  readonly #allowed: (address: string) => boolean;
  /** When each waiting address last connected. */
  readonly #waiting = new Map<string, number>();
  readonly #refused = new Set<string>();
  readonly #listeners: (() => void)[] = [];
  #overflowedAt = Number.NEGATIVE_INFINITY;

  /** Throws if an `--allow` is not an address or a range. */
  constructor(private readonly core: Core) {
    this.#allowed = allowedBy(core.options.allow ?? []);
    let known = JSON.stringify(this.#approved);
    core.on('settings.changed', () => {
      const before = known;
      known = JSON.stringify(this.#approved);
      if (known !== before) this.#changed();
    });
  }

  get #approved(): Core['settings']['devices']['approved'] {
    return this.core.settings.devices.approved;
  }

  /** Calls back whenever any device's status or name may have changed. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  admits(address: string): boolean {
    if (isThisComputer(address)) return true;
    const status = this.statusOf(address);
    return status === 'approved' || status === 'allowed';
  }

  statusOf(address: string): Device['status'] | undefined {
    if (this.#approved.some((device) => device.address === address)) return 'approved';
    if (this.#refused.has(address)) return 'refused';
    if (this.#allowed(address)) return 'allowed';
    return Date.now() - (this.#waiting.get(address) ?? 0) < WAITING_MS ? 'waiting' : undefined;
  }

  /** Every address that is waiting, approved or refused. */
  get listed(): string[] {
    return [...this.#waiting.keys(), ...this.#approved.map(({ address }) => address), ...this.#refused];
  }

  /** Notes that a device which is not admitted wants in. The user hears of each once, however often it asks. */
  requestApproval(address: string): void {
    const status = this.statusOf(address);
    if (status === 'waiting') this.#waiting.set(address, Date.now());
    if (status) return;
    for (const other of this.#waiting.keys()) if (this.statusOf(other) !== 'waiting') this.#waiting.delete(other);
    if (this.#waiting.size < MAX_WAITING) {
      this.#waiting.set(address, Date.now());
      this.core.options.log?.(
        `Refused ${address}, which is not approved. Approve it in the inspector, or start with --allow ${address}.`,
      );
      this.#changed();
    } else if (Date.now() - this.#overflowedAt > WAITING_MS) {
      this.#overflowedAt = Date.now();
      this.core.notify(
        'warning',
        `Refused ${address}. ${MAX_WAITING} devices already wait for approval, so no more are listed.`,
      );
    }
  }

  approve(typed: string, typedName?: string): void {
    const name = typedName?.trim();
    const problem = deviceNameProblem(name ?? '');
    if (problem) throw new UserError(problem);
    const address = canonicalAddress(typed);
    if (isThisComputer(address)) throw new UserError(`${typed} is this computer, which needs no approval.`);
    this.#waiting.delete(address);
    this.#refused.delete(address);
    const approved = this.#approved.map((one) => (one.address === address ? { ...one, name: name ?? one.name } : one));
    if (this.statusOf(address) !== 'approved') approved.push({ address, name: name ?? '' });
    this.core.updateSettings({ devices: { approved } });
  }

  revoke(typed: string): void {
    const address = canonicalAddress(typed);
    if (isThisComputer(address)) throw new UserError(`${typed} is this computer, which cannot be shut out.`);
    this.#waiting.delete(address);
    this.#refused.add(address);
    this.core.updateSettings({ devices: { approved: this.#approved.filter((one) => one.address !== address) } });
    this.#changed();
  }

  /** Programs on this computer are not asked: a system proxy setting has no place for a password. */
  needsPassword(address: string): boolean {
    return this.core.settings.devices.password !== '' && !isThisComputer(address) && !this.vpnAddresses.has(address);
  }

  isPassword(given: string): boolean {
    return timingSafeEqual(digest(given), digest(this.core.settings.devices.password));
  }

  #changed(): void {
    for (const listener of this.#listeners) listener();
  }
}

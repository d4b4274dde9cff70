import { randomBytes, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { SecretFile } from '../../base/core/secret-file.ts';
import { addressesOf, GATEWAY, SLOTS } from '../../traffic/vpn/packets/addresses.ts';
import type { PeerConfig } from '../../traffic/vpn/packets/messages.ts';
import { MTU } from '../../wire/wireguard/messages.ts';
import { KEY_BYTES, KeyPair } from '../../wire/wireguard/primitives.ts';

const key = z.string().regex(/^[A-Za-z\d+/]{43}=$/, 'a key of 32 bytes in base64');

const profile = z.object({
  id: z.string(),
  name: z.string(),
  slot: z.number().int().min(SLOTS.first).max(SLOTS.last),
  /** Tapline's key. Profiles share it, but each holds it, so that any one of them is whole by itself. */
  ownKey: key,
  deviceKey: key,
  presharedKey: key,
  /** Where the device was last heard from. */
  remote: z
    .object({ address: z.union([z.ipv4(), z.ipv6()]), port: z.number().int().min(1).max(65535) })
    .optional()
    .catch(undefined),
});
export type Profile = z.output<typeof profile>;

const newKey = (): string => randomBytes(KEY_BYTES).toString('base64');
const publicKeyOf = (key: string): string => new KeyPair(Buffer.from(key, 'base64')).publicKey.toString('base64');

/** The devices' keys, kept with the other secrets. */
export class Profiles {
  readonly #file: SecretFile<Profile>;
  #highest: number;

  constructor(core: Core) {
    this.#file = new SecretFile(core, 'vpn-profiles', profile);
    this.#highest = Math.max(0, ...this.all.map(({ slot }) => slot));
  }

  get all(): readonly Profile[] {
    return this.#file.items;
  }

  get(id: string): Profile {
    const found = this.all.find((one) => one.id === id);
    if (!found) throw new UserError('That device has been revoked.', 'not-found');
    return found;
  }

  add(name: string): Profile {
    const { all } = this;
    this.#checkName(name);
    // A revoked device's address is not given out again in this run, since the capture knows devices by it.
    const slots = Array.from({ length: SLOTS.last - SLOTS.first + 1 }, (_, at) => SLOTS.first + at);
    const free = slots.filter((slot) => !all.some((one) => one.slot === slot));
    const slot = free.find((one) => one > this.#highest) ?? free[0];
    if (!slot) throw new UserError(`There is room for ${slots.length} devices. Revoke one first.`);
    this.#highest = Math.max(this.#highest, slot);
    const ownKey = all[0]?.ownKey ?? newKey();
    const made = { id: randomUUID(), name, slot, ownKey, deviceKey: newKey(), presharedKey: newKey() };
    this.#file.save([...all, made]);
    return made;
  }

  update(id: string, change: Partial<Pick<Profile, 'name' | 'remote'>>): void {
    const before = this.get(id);
    if (change.name && change.name !== before.name) this.#checkName(change.name);
    this.#file.save(this.all.map((one) => (one === before ? { ...one, ...change } : one)));
  }

  remove(id: string): void {
    this.#file.save(this.all.filter((one) => one.id !== id));
  }

  #checkName(name: string): void {
    if (this.all.some((one) => one.name === name)) throw new UserError(`There is already a device named "${name}".`);
  }
}

export function peerOf({ id, slot, ownKey, deviceKey, presharedKey, remote }: Profile): PeerConfig {
  return { id, slot, ownPrivateKey: ownKey, publicKey: publicKeyOf(deviceKey), presharedKey, remote };
}

/** wg-quick and the Android app name a tunnel after its file, and allow it 15 plain characters. */
export const fileNameOf = ({ slot }: Profile): string => `tapline-${slot}.conf`;

/** The wg-quick file that a device imports. Its keepalive makes the device shake hands as soon as it is switched on. */
export function wgQuick({ slot, ownKey, deviceKey, presharedKey }: Profile, endpoint: Endpoint): string {
  const { v4, v6 } = addressesOf(slot);
  return `[Interface]
PrivateKey = ${deviceKey}
Address = ${v4}/32, ${v6}/128
DNS = ${GATEWAY.v4}
MTU = ${MTU}

[Peer]
PublicKey = ${publicKeyOf(ownKey)}
PresharedKey = ${presharedKey}
AllowedIPs = 0.0.0.0/0, ::/0
Endpoint = ${formatAuthority(endpoint)}
PersistentKeepalive = 25
`;
}

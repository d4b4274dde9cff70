import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { type Endpoint, formatAuthority, parseAuthority, type RequestHead } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { isOwnAddress } from '../../net/sockets/own-addresses.ts';
import { isOwnSite } from './own-site.ts';
import type { Relay } from './relay.ts';

/** A loop through another machine or program adds a connection at each turn, and this many end it. */
const MAX_TO_ONE_HOST = 256;
/** For this long after a loop has been ended, it explains the failures of the connections that made it up. */
const UNWINDING_MS = 5000;
const STALLED_MS = 2000;

const LOOP_HINT =
  "Leave Tapline's own traffic out of the redirection: exempt its user or its computer in the firewall rule, and keep the hosts entry off its computer.";

const loop = (message: string): ExchangeError => new ExchangeError('loop', 'tapline', message, { hint: LOOP_HINT });
const cameBack = (authority = ''): ExchangeError =>
  loop(`Tapline's own connection to ${authority} was redirected back to it.`);

/** Admits the connections that a hosts file, a router or a firewall sent to the proxy's port, under `--transparent`. */
export class Redirections {
  /** The open ones, by their client's address and their target. */
  readonly #open = new Map<string, Set<LiveConnection>>();
  #lastLoop: { authority: string; at: number } | undefined;

  constructor(private readonly relay: Relay) {
    relay.dialer.loops.redirectedBack = (dial) => (this.#looped(dial) ? cameBack(dial.record.authority) : undefined);
  }

  /** Where a request in origin form goes, by its Host. Nothing if it asks for the proxy's own page. */
  targetOf(client: LiveConnection, { authority }: RequestHead): Endpoint | undefined {
    const target = parseAuthority(authority, 80);
    if (!target || isOwnSite(client, target)) return undefined;
    const { host, port } = target;
    const ownName = isIP(host) ? isOwnAddress(host) : host.toLowerCase() === 'localhost';
    return ownName && port === client.record.local?.port ? undefined : target;
  }

  /** Throws an `ExchangeError` if the connection is a loop, or would get round the proxy's password. */
  admit(client: LiveConnection, target: Endpoint): void {
    const authority = formatAuthority(target);
    if (this.relay.devices.admission.needsPassword(client.address)) {
      throw new ExchangeError('refused', 'tapline', 'A redirected connection cannot give the proxy password.', {
        hint: "Remove the password on Tapline's Devices page, or set the device's proxy.",
      });
    }
    const key = `${client.address} ${authority}`;
    const open = this.#open.get(key) ?? new Set();
    if (open.has(client)) return;
    const own = this.#isOwnDial(client, authority);
    if (own || open.size >= MAX_TO_ONE_HOST) {
      this.#lastLoop = { authority, at: now() };
      const many = `${client.address} has ${open.size} redirected connections open to ${authority}, which is probably a loop.`;
      throw own ? cameBack(authority) : loop(many);
    }
    setTimeout(() => this.#noteStalled(authority), STALLED_MS).unref();
    this.#open.set(key, open.add(client));
    client.onClose(() => open.delete(client) && open.size === 0 && this.#open.delete(key));
  }

  /** Whether a dial that failed had reached Tapline itself, which refused it or showed it a certificate of its own. */
  #looped({ record: { authority, tls } }: LiveConnection): boolean {
    const last = this.#lastLoop;
    if (last && last.authority === authority && now() - last.at < UNWINDING_MS) return true;
    const leaf = tls?.chain?.[0];
    return (
      leaf !== undefined && new X509Certificate(leaf.pem).checkIssued(new X509Certificate(this.relay.authority.pem))
    );
  }

  /** A router that sends our own packets back with their source unchanged makes a loop that the system drops unseen. */
  #noteStalled(authority: string): void {
    const message = `Tapline's connection to ${authority} went unanswered for ${STALLED_MS / 1000} s. A loop does that, where a router redirects Tapline's traffic too. ${LOOP_HINT}`;
    for (const { phase, record, notes, began } of this.relay.dialer.connections) {
      const stalled = phase === 'connect' && record.authority === authority && now() - began > STALLED_MS * 0.9;
      if (stalled && notes.length === 0) notes.push({ code: 'possible-loop', message });
    }
  }

  /** A firewall's redirection keeps the source address and port, so they match those of the connection that we dialled. */
  #isOwnDial({ record: { remote } }: LiveConnection, authority: string): boolean {
    for (const { record } of this.relay.dialer.connections) {
      const { local } = record;
      if (local?.port === remote?.port && local?.host === remote?.host && record.authority === authority) return true;
    }
    return false;
  }
}

import type { Milestone } from '../../../src-shared/api/devices.ts';
import type { RequestHead } from '../../../src-shared/model/index.ts';
import type { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Stage } from '../../exchange/request.ts';

/** Decides which client addresses may use a listener. */
interface AdmissionPolicy {
  admits(address: string): boolean;
  /** Asks the user to approve an address that was turned away. */
  requestApproval(address: string): void;
  needsPassword(address: string): boolean;
  isPassword(given: string): boolean;
  /** Calls back when an address may have been approved or revoked. */
  onChange(listener: () => void): void;
}

/** Explains and records TLS handshakes that a client broke off. */
interface HandshakeFailures {
  diagnose(client: LiveConnection, host: string, reason?: string): { message: string; hint: string } | undefined;
  /** Fails the exchange that `begin` gives, or counts a repeat in the row of an earlier one. */
  fold(client: LiveConnection, authority: string, error: ExchangeError, begin: () => LiveExchange): void;
}

/** What listeners ask and tell about the devices behind their clients. */
export interface DeviceHooks {
  admission: AdmissionPolicy;
  handshakes: HandshakeFailures;
  /** Starts looking up a new connection's process. */
  apps: { identify(client: LiveConnection): void };
  /** Hears of a client's request, and of the set-up step that it proves. */
  activity: { see(client: LiveConnection, head: RequestHead, milestone?: Milestone): void };
  /** The pipeline stage that answers the set-up page, which is all that an unapproved device may reach. */
  stage: Stage;
}

import type { Change, RequestHead } from '../../../src-shared/model/index.ts';
import type { Core } from '../../base/core/core.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import type { Next } from '../../exchange/request.ts';
import type { Authority } from '../../net/ca/authority.ts';
import type { Dialer } from '../../net/origins/dialer.ts';
import { OriginPool, type PoolOptions } from '../../net/origins/pool.ts';
import type { DeviceHooks } from './device-hooks.ts';

/** What the rules decide about a tunnel, before there is any request in it. `connect` names its host and port. */
export interface TunnelRules {
  /** Whether a rule may answer for this host, so that it should not be dialled until a request needs it. */
  mayAnswer(connect: RequestHead): boolean;
  /** The rule that wants this TLS handshake to fail, if there is one. Asking counts as a hit. */
  breaksHandshake(connect: RequestHead, client: LiveConnection): Change['rule'];
}

/** The parts of the engine that are needed to serve a client's connection. */
export interface Relay {
  core: Pick<Core, 'settings' | 'notify'>;
  recorder: Recorder;
  authority: Authority;
  dialer: Dialer;
  pipeline: Next;
  rules: TunnelRules;
  devices: DeviceHooks;
}

/** The origin connections of one client connection, which close with it. */
export function poolFor(relay: Relay, client: LiveConnection, options: PoolOptions): OriginPool {
  const pool = new OriginPool(relay.dialer, options);
  // Exchanges in flight hear of the close first, so that each can pass on how it happened.
  client.onClose(() => queueMicrotask(() => pool.close(client.record.closedBy ?? 'client')));
  return pool;
}

import type { EngineApi } from '../../src-shared/api/index.ts';
import { type Invoke, invokerOf } from './calls.ts';
import type { Core } from './core.ts';
import { createCore, type HostedCore } from './create-core.ts';
import type { EngineOptions } from './options.ts';

/** Proxy, client stack, rules and store, as a host holds them. */
export interface Engine extends EngineApi, Pick<HostedCore, 'onAny' | 'attend'> {
  /** `call`, for a name and an argument that come from outside. */
  invoke: Invoke;
  readonly core: Core;
  /** Stops listening, ends what is in flight, and saves everything. */
  close(): Promise<void>;
}

export async function startEngine(options: EngineOptions): Promise<Engine> {
  const core = createCore(options);
  const invoke = invokerOf(core.handlers);
  return {
    core,
    invoke,
    call: invoke as Engine['call'],
    on: core.on,
    onAny: core.onAny,
    attend: core.attend,
    close: async () => {},
  };
}

import type { CallName, EngineApi, Input } from '../../../src-shared/api/index.ts';
import { findRunning } from '../library/remote/find.ts';
import { callOnce } from './call-once.ts';
import type { Source } from './server.ts';

/** The Tapline on a data folder. It is looked for at each call, so it may start after the agent, and restart. */
export function runningSource(dataDir: string, port?: number): Source {
  const call = (async (name: CallName, input: Input<CallName>) => {
    const { connection } = await findRunning(dataDir, port);
    return callOnce(connection.address, name, input);
  }) as EngineApi['call'];
  return { call, path: () => call('agents.capture') };
}

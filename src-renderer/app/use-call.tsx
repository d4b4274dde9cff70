import { type ReactNode, useCallback, useEffect, useEffectEvent, useId, useRef, useState } from 'react';
import type { CallName, EventName, Events, Input, Result } from '../../src-shared/api/index.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Failed, Loading, unlessInFlight } from '../ui/index.ts';
import { oneAtATime } from './one-at-a-time.ts';

export interface CallState<Data> {
  data?: Data;
  error?: string;
  /** True until the first answer for this input. A reload does not set it. */
  loading: boolean;
  /** Fetches again. Any number of requests while one is under way make one more. */
  reload(): void;
}

interface CallOptions {
  skip?: boolean;
  /** Keeps the last input's data on show until the new data comes. */
  keepPrevious?: boolean;
  /** The least pause between reloads, in milliseconds. */
  restMs?: number;
}

/** Calls the engine, and again when the input changes (by value) or the engine reconnects. */
export function useCall<Name extends CallName>(
  name: Name,
  input: Input<Name>,
  { skip, keepPrevious, restMs = 50 }: CallOptions = {},
): CallState<Result<Name>> {
  const key = skip ? undefined : JSON.stringify([name, input]);
  const [answer, setAnswer] = useState<{ key: string; data?: Result<Name>; error?: string }>();
  const fetch = useEffectEvent(() => engine.call(name, input));
  const ask = useRef<() => void>(undefined);

  useEffect(() => {
    if (!key) return;
    let current = true;
    const load = oneAtATime(async () => {
      try {
        const data = current ? await fetch() : undefined;
        if (current) setAnswer({ key, data });
      } catch (error) {
        // What is on show stays through a disconnection, which the shell announces.
        const stays = codeOf(error) === 'disconnected';
        if (current) setAnswer((last) => (stays && last?.key === key ? last : { key, error: messageOf(error) }));
      }
    }, restMs);
    ask.current = load;
    load();
    const stop = onReconnect(load);
    return () => {
      current = false;
      stop();
    };
  }, [key, restMs]);

  const fresh = answer?.key === key;
  return {
    data: fresh || (keepPrevious && !skip) ? answer?.data : undefined,
    error: fresh ? answer?.error : undefined,
    loading: !skip && !fresh,
    reload: useCallback(() => ask.current?.(), []),
  };
}

/** Shows a call's loading and failed states, and otherwise what `children` makes of its data. */
export function Loaded<Data>(props: { call: CallState<Data>; children(data: Data): ReactNode }): ReactNode {
  const { data, error, loading, reload } = props.call;
  if (error) return <Failed message={error} onRetry={reload} />;
  if (data !== undefined) return props.children(data);
  return loading && <Loading />;
}

export function useEngineEvent<Name extends EventName>(name: Name, listener: (event: Events[Name]) => void): void {
  const hear = useEffectEvent(listener);
  useEffect(() => engine.on(name, hear), [name]);
}

/** For a button: runs the work, says while it is busy, ignores repeats meanwhile, and reports a failure in a toast. */
export function useAction<Args extends unknown[]>(
  work: (...args: Args) => unknown,
): [run: (...args: Args) => Promise<void>, busy: boolean] {
  const [running, setRunning] = useState(0);
  const key = useId();
  async function run(args: Args): Promise<void> {
    setRunning((count) => count + 1);
    await attempt(() => work(...args));
    setRunning((count) => count - 1);
  }
  const variantOf = (args: Args) => args.filter((arg) => typeof arg !== 'object').join();
  return [async (...args) => unlessInFlight(key, () => run(args), variantOf(args)), running > 0];
}

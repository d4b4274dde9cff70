import type { Recorder, Recording } from './recorder.ts';

const NOTHING: Recording = { touch() {}, use() {}, write() {}, message() {}, end() {} };

/** A recorder that keeps nothing, for requests that belong to no capture. */
export function unrecorded(): Recorder {
  let exchanges = 0;
  let connections = 0;
  return {
    nextExchangeId: () => ++exchanges,
    nextConnectionId: () => ++connections,
    begin: () => NOTHING,
    touchConnection() {},
  };
}

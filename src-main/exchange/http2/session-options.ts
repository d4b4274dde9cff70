import type { Http2Session, SessionOptions } from 'node:http2';
import { MAX_HEAD_BYTES } from '../../wire/http1/parser.ts';

const STREAM_WINDOW = 1024 * 1024;
const SESSION_WINDOW = 16 * 1024 * 1024;

/** Options that later versions of Node read, and earlier ones ignore. */
const LENIENCY = { strictFieldWhitespaceValidation: false, streamResetBurst: 1_000_000, streamResetRate: 100_000 };

/** Node's defaults protect a public server, and would refuse traffic that the two ends accept. */
export const SESSION_OPTIONS: SessionOptions = {
  maxSessionMemory: 4096,
  maxHeaderListPairs: 20_000,
  maxSendHeaderBlockLength: 2 * MAX_HEAD_BYTES,
  settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: MAX_HEAD_BYTES },
  ...LENIENCY,
};

/** With the default window of 64 KB, the round trip and not the link would set a download's speed. */
export function widenWindow(session: Http2Session): void {
  const widen = (): void => void (session.destroyed || session.setLocalWindowSize(SESSION_WINDOW));
  if (session.connecting) session.once('connect', widen);
  else widen();
}

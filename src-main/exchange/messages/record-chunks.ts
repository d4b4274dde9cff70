import { now, wallTime } from '../../base/clock.ts';
import type { Body } from '../body.ts';
import type { LiveExchange } from '../live-exchange.ts';

const CUT = {
  code: 'messages-capped',
  message: 'The stream passed the stored-body limit, so its later messages were not recorded.',
};
const EMPTY = new Uint8Array();

/** Records one side of a raw stream as a body. Each read is also a message that points into it, which keeps their order. */
export function recordChunks(live: LiveExchange, part: 'request' | 'response', body: Body, maxBytes: number): void {
  const from = part === 'request' ? 'client' : 'origin';
  let inBody = live.exchange.bodies[part]?.size ?? 0;
  live.recordBody(part, body);
  if (live.encrypted) return;
  body.observe({
    write({ length: size }) {
      if (inBody > maxBytes || size === 0) return;
      if (inBody < maxBytes)
        live.recording.message({ from, at: wallTime(now()), type: 'binary', data: EMPTY, size, inBody });
      inBody += size;
      if (inBody > maxBytes && !live.exchange.notes?.some(({ code }) => code === CUT.code)) live.note(CUT);
    },
  });
}

import type { Message } from '../../../src-shared/model/index.ts';
import { now, wallTime } from '../../base/clock.ts';
import type { Body } from '../body.ts';
import type { LiveExchange } from '../live-exchange.ts';

const CUT = {
  code: 'messages-capped',
  message: 'The stream passed the stored-body limit, so its later messages were not recorded.',
};

/** Records each read of a raw stream as a message. Its two bodies alone do not say in what order the sides spoke. */
export function recordChunks(live: LiveExchange, from: Message['from'], body: Body, maxBytes: number): void {
  if (live.encrypted) return;
  let room = maxBytes;
  body.observe({
    write(bytes) {
      if (room < 0 || bytes.length === 0) return;
      const data = bytes.subarray(0, room);
      if (room > 0) live.recording.message({ from, at: wallTime(now()), type: 'binary', data, size: bytes.length });
      room -= bytes.length;
      if (room < 0 && !live.exchange.notes?.some(({ code }) => code === CUT.code)) live.note(CUT);
    },
  });
}

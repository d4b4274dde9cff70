import type { Message, Note } from '../../../../src-shared/model/index.ts';
import { addNote } from '../../../wire/http1/fields.ts';
import { MessageReader } from '../../../wire/websocket/message-reader.ts';
import { MAX_ENTRY_BYTES } from '../input/limits.ts';
import { instantOf } from '../input/loose.ts';

/** `N_w.txt`: for each frame, a block of headers, a blank line, and the frame as it was on the wire. */
export async function readFrames(member: Buffer, startedAt: number, notes: Note[]): Promise<Message[]> {
  const messages: Message[] = [];
  let time = startedAt;
  let held = 0;
  const readerOf = (from: Message['from']): MessageReader =>
    new MessageReader(
      {
        message(payload) {
          held += payload.data.length;
          messages.push({ from, at: time, ...payload });
        },
        odd: (message) => addNote(notes, 'odd-frame', message),
      },
      MAX_ENTRY_BYTES / 4,
    );
  const readers = { client: readerOf('client'), origin: readerOf('origin') };
  let at = 0;
  while (held < MAX_ENTRY_BYTES) {
    const blank = member.indexOf('\r\n\r\n', at);
    if (blank < 0) break;
    const head = member.toString('latin1', at, blank);
    const [, side, length = '0'] = /^(Request|Response)-Length: *(\d+)/im.exec(head) ?? [];
    time = instantOf(/^DoneRead: *(\S+)/im.exec(head)?.[1]) ?? time;
    at = blank + 4 + Number(length);
    // A record is one frame, and reading no further bounds what it can inflate to.
    const frame = member.subarray(blank + 4, at);
    const reader = readers[side?.toLowerCase() === 'request' ? 'client' : 'origin'];
    if (frame.length > 0) reader.readFrame(frame, 0);
    if (reader.finishing) await reader.finishing;
  }
  if (at > member.length || member.length - at > 4) {
    addNote(
      notes,
      'frames-left-out',
      'The last WebSocket frames in the file are cut short or too large, and were left out.',
    );
  }
  return messages;
}

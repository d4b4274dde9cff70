import type { Goaway, Setting } from '../../../src-shared/model/index.ts';
import type { FieldBlock } from './frame-reader.ts';
import type { FrameWriter } from './frame-writer.ts';
import type { ConnectionError } from './frames.ts';
import type { Pings } from './pings.ts';
import type { DataSender } from './sender.ts';
import type { OwnSettings, Settings } from './settings.ts';
import type { Stream } from './stream.ts';
import type { StreamTable } from './stream-table.ts';

/** What an `Http2Session` tells and asks of its owner. What happens on a stream goes to that stream's handler. */
export interface SessionEvents {
  /** Milliseconds on any monotonic clock. */
  clock(): number;
  /** Whether DATA should wait. Once it need not, the owner calls `sender.resumeAll`. */
  congested(): boolean;
  /** The writer, which was empty, has bytes to take. */
  output(): void;
  /** A client has opened a stream, which needs a handler. */
  request(stream: Stream, block: FieldBlock): void;
  /** A client's stream was not opened. `cause` is a clause that says why. */
  refused(block: FieldBlock, cause: string): void;
  streamClosed(): void;
  settings(settings: Setting[]): void;
  /** The peer has widened the connection's window. */
  windowUpdate(increment: number): void;
  /** A PRIORITY or PRIORITY_UPDATE frame. */
  priority(type: number, streamId: number, payload: Buffer): void;
  /** The owner calls `pings.answer`, now or later. */
  ping(payload: Buffer): void;
  goaway(goaway: Goaway): void;
  /** The peer broke the protocol. GOAWAY has been written, and nothing more is read. */
  error(error: ConnectionError): void;
}

/** The part of an `Http2Session` that its `Receiver` works on. */
export interface SessionState {
  readonly role: 'client' | 'server';
  readonly events: SessionEvents;
  readonly writer: FrameWriter;
  readonly sender: DataSender;
  readonly pings: Pings;
  readonly streams: StreamTable;
  readonly own: OwnSettings;
  readonly peer: Settings;
  readonly ownGoaway: Goaway | undefined;
  peerGoaway: Goaway | undefined;
  /** Whether the peer's first SETTINGS have come. */
  peerStarted: boolean;
  /** How many more frames `receive` may read. Its owner tops this up, and a frame that costs much counts as several. */
  framesLeft: number;
  receiveWindow: number;
  /** Flow-controlled bytes that have arrived. */
  received: number;
  addStream(id: number): Stream;
  sendReset(id: number, code: number): void;
  close(stream: Stream): void;
}

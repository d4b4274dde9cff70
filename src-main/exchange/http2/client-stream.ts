import type { Goaway } from '../../../src-shared/model/index.ts';
import type { Priority } from '../../wire/http2/frames.ts';

/** The stream on which an HTTP/2 client sent a request, for an HTTP/2 origin's stream to mirror. */
export interface ClientStream {
  readonly id: number;
  readonly priority: Priority | undefined;
  /** The origin has answered in full and reset its stream, to stop the upload (RFC 9113 section 8.1). */
  stopUpload(code: number): void;
}

/** A PRIORITY or PRIORITY_UPDATE frame. */
export type PriorityFrame = readonly [type: number, streamId: number, payload: Buffer];

/** What an HTTP/2 origin's connection needs of the HTTP/2 client's connection that it mirrors. */
export interface MirroredClient {
  /** The priority frames that came before its first request. */
  readonly firstPriorities: readonly PriorityFrame[];
  /** `unprocessed` are the ids of the client's streams that the origin will not act on. */
  originGoaway(goaway: Goaway, unprocessed: ReadonlySet<number>): void;
  originClosed(): void;
}

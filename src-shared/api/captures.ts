import { z } from 'zod';
import { call } from './call.ts';
import { captureId } from './traffic.ts';

export interface CaptureInfo {
  /** `live` for the one being recorded. */
  id: string;
  name: string;
  path: string;
  /** Saved captures are never pruned. */
  saved: boolean;
  readOnly: boolean;
}

export interface RecentCapture {
  name: string;
  path: string;
  saved: boolean;
  /** Why it is not pruned even if unsaved: the user marked something in it, or its recording ended in a crash. */
  kept?: 'annotated' | 'crashed';
  bytes: number;
  modifiedAt: number;
}

export interface CapturesState {
  /** The live capture first. */
  open: CaptureInfo[];
  paused: boolean;
  /** Why traffic is passing without being recorded in full, in a sentence. */
  problem?: string;
  /** The previous run's capture, while it is on offer. */
  last?: RecentCapture & { count: number; interrupted: boolean };
}

const capture = z.object({ capture: captureId });

export const capturesApi = {
  'captures.state': call(z.void()).returns<CapturesState>(),
  'captures.pause': call(z.object({ paused: z.boolean() })).returns(),
  /** How many exchanges the never-record list has kept out in this run. */
  'captures.excludedCount': call(z.void()).returns<number>(),
  /** Erases every exchange. */
  'captures.clear': call(capture).returns(),
  /** Goes on recording into a new file. */
  'captures.new': call(z.void()).returns<CaptureInfo>(),
  /** Opens a `.tapline` file beside the live capture. */
  'captures.open': call(z.object({ path: z.string() })).returns<CaptureInfo>(),
  'captures.close': call(capture).returns(),
  'captures.recent': call(z.void()).returns<RecentCapture[]>(),
  'captures.dismissLast': call(z.void()).returns(),
  /** Names a capture, which keeps it from being pruned. */
  'captures.rename': call(capture.extend({ name: z.string().trim().min(1).max(200) })).returns<CaptureInfo>(),
  /** Writes one self-contained file. */
  'captures.saveAs': call(capture.extend({ path: z.string() })).returns(),
  'captures.delete': call(z.object({ path: z.string() })).returns(),
};

export interface CapturesEvents {
  'captures.changed': CapturesState;
  'captures.excluded': { count: number };
}

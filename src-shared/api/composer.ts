import { z } from 'zod';
import { type Draft, draft } from '../draft/draft.ts';
import type { ProtobufJson } from '../draft/protobuf.ts';
import type { Exchange } from '../model/index.ts';
import { SNIPPET_FORMATS } from '../snippets/index.ts';
import { call } from './call.ts';
import { collectionsApi, draftSubject, type Environment, type ListedCollection } from './collections.ts';

export const MAX_REPEATS = 100_000;
export const MAX_CONCURRENCY = 256;

const key = z.string().min(1).max(100);
const captured = z.object({ capture: z.string(), id: z.number().int() });
/** What to send or to copy: an exchange's own bytes, or a draft. */
const subject = z.union([captured, draftSubject]);

export const composerTab = z.object({
  id: key,
  draft,
  /** The saved request that it shows. */
  savedId: key.optional(),
  /** A hash of the saved request as the tab last took or saved it, which tells an edit here from one in the file. */
  base: z.string().optional(),
  /** The window that last wrote it, a slash, and a number. */
  revision: z.string().optional(),
  /** What could not be carried over from a command or an exchange. */
  notes: z.array(z.string()).optional(),
});
/** `collection` is the path of its `.http` file. Without one, a new request goes to the default collection. */
export const savedRequest = z.object({ id: key, name: z.string().min(1), draft, collection: z.string().optional() });
export const historyEntry = z.object({
  id: key,
  /** Epoch milliseconds. */
  at: z.number(),
  draft,
  /** Absent if it failed or was stopped. */
  status: z.number().optional(),
  stopped: z.boolean().optional(),
});

const repeat = z.object({
  times: z.number().int().min(1).max(MAX_REPEATS),
  concurrency: z.number().int().min(1).max(MAX_CONCURRENCY).default(1),
  connection: z.enum(['shared', 'fresh']).default('shared'),
});

export type Subject = z.output<typeof subject>;
export type ComposerTab = z.output<typeof composerTab>;
export type SavedRequest = z.output<typeof savedRequest>;
export type HistoryEntry = z.output<typeof historyEntry>;
export type ListedRequest = Pick<Draft, 'method' | 'url'> & Omit<HistoryEntry, 'draft'>;
export type RepeatPlan = z.output<typeof repeat>;
export type Opened = Pick<ComposerTab, 'draft' | 'notes'>;

export interface Library {
  saved: SavedRequest[];
  /** Newest first. */
  history: ListedRequest[];
  collections: ListedCollection[];
  /** Secret values are empty. */
  environments: Environment[];
}

export type SocketState = 'open' | 'closing';

export interface SendProgress {
  run: string;
  /** The exchanges so far: one more for each redirect, challenge and retry. */
  ids: number[];
  transfer?: { direction: 'upload' | 'download'; bytes: number; total?: number };
  /** Present once it has become a WebSocket, which `proxy.sendMessage` sends into. */
  socket?: SocketState;
}

/** The last send of a tab. */
export interface Sending extends SendProgress {
  tab: string;
  busy: boolean;
  /** The path of the capture that holds `ids`. */
  capturePath?: string;
  /** Why nothing was sent. */
  refusal?: string;
}

export interface RepeatReport {
  run: string;
  /** How many have ended, not counting those that were cancelled. */
  done: number;
  elapsed: number;
  /** Why it ended early, unless it was cancelled. */
  stoppedBecause?: string;
  /** How often each status came, and each failure. */
  outcomes: { status?: number; failure?: string; count: number }[];
  /** Milliseconds from sending to the last byte, of those that got a whole response. */
  durations?: Record<'min' | 'p50' | 'p90' | 'p95' | 'p99' | 'max', number>;
}

export const composerApi = {
  ...collectionsApi,
  /** Resolves once it has ended. The caller makes up `run`, to follow its progress and to cancel it. */
  'composer.send': call(z.object({ run: key, subject, tab: key.optional() })).returns<{
    ids: number[];
    exchange: Exchange;
  }>(),
  'composer.repeat': call(repeat.extend({ run: key, subject })).returns<RepeatReport & { ids: number[] }>(),
  'composer.cancel': call(z.object({ run: key })).returns(),
  'composer.ping': call(z.object({ run: key })).returns(),
  /** Closes a run's WebSocket in good order. */
  'composer.disconnect': call(
    z.object({ run: key, code: z.int().min(1000).max(4999).default(1000), reason: z.string().default('') }),
  ).returns(),
  /** The file of a draft's body as JSON, and what is wrong with its `protobuf` edit. */
  'composer.protobuf': call(draftSubject).returns<ProtobufJson>(),
  /** The last send of each tab that has had one, for a window that was not there to see it begin. */
  'composer.sendings': call(z.void()).returns<Sending[]>(),
  /** Copies a file into the data folder for as long as a request uses it, and gives the copy's path. */
  'composer.keepFile': call(z.object({ path: z.string().min(1) })).returns<string>(),
  /** A draft of a captured request. */
  'composer.edit': call(captured).returns<Opened>(),
  /**
   * Drafts of a text's curl, fetch or PowerShell commands. `files` are the names that it wants read. Only those
   * in `allow` are, each from the path beside it.
   */
  'composer.paste': call(
    z.object({ text: z.string(), allow: z.array(z.tuple([z.string(), z.string()])).default([]) }),
  ).returns<{ requests: Opened[]; files: string[] }>(),
  'composer.snippet': call(z.object({ subject, format: z.enum(SNIPPET_FORMATS) })).returns<string>(),

  'composer.tabs': call(z.void()).returns<ComposerTab[]>(),
  /**
   * Adds a tab, or replaces the one with its id. With a `revision`, it fails with the code `conflict` if another window
   * has written the tab since the revision `seen`.
   */
  'composer.keepTab': call(composerTab.extend({ seen: z.string().optional() })).returns(),
  'composer.closeTab': call(z.object({ id: key })).returns(),
  'composer.library': call(z.void()).returns<Library>(),
  'composer.save': call(savedRequest).returns<SavedRequest>(),
  'composer.deleteSaved': call(z.object({ id: key })).returns(),
  'composer.recall': call(z.object({ id: key })).returns<Draft>(),
  /** Removes an entry of the history, or with no `id` all of them. */
  'composer.forget': call(z.object({ id: key.optional() })).returns(),
};

export interface ComposerEvents {
  'composer.progress': SendProgress;
  'composer.repeating': RepeatReport;
  'composer.changed': Library;
  'composer.sending': Sending;
  /** Without `tab`, it was closed. */
  'composer.tabChanged': { id: string; tab?: ComposerTab };
}

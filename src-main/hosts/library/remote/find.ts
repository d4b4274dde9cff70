import type { RouteOutput } from '../../../../src-shared/api/stable.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isRunning } from '../../../base/is-running.ts';
import { ApiConnection } from './connection.ts';
import { type RunningNote, runningNotes } from './running.ts';

const PATIENCE_MS = 10_000;

export type Status = RouteOutput<'GET /status'>;

export interface Found {
  connection: ApiConnection;
  status: Status;
  /** The Taplines on the same folder that might have been meant. */
  others: Status[];
}

type Answer = Omit<Found, 'others'> & { note: RunningNote };

async function ask(note: RunningNote): Promise<Answer | { silent: number } | undefined> {
  const connection = new ApiConnection(note);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const status = await connection.request('GET /status', undefined, signal).catch(() => undefined);
  if (status?.instance === note.instance) return { connection, status, note };
  return signal.aborted && isRunning(note.pid) ? { silent: note.pid } : undefined;
}

export const proxyPortOf = ({ proxy }: Status): number | undefined =>
  proxy ? Number(proxy.split(':').at(-1)) : undefined;

/**
 * Finds the Tapline that runs on a data folder. Of several it takes the one whose proxy has `port`, or the one that
 * captures this process, or else the newest that is not a `tapline run`.
 */
export async function findRunning(dataDir: string, port?: number): Promise<Found> {
  const notes = runningNotes(dataDir).sort((a, b) => Number(a.brief) - Number(b.brief) || b.startedAt - a.startedAt);
  const asked = await Promise.all(notes.map(ask));
  const answers = asked.flatMap((one) => (one && 'status' in one ? [one] : []));
  const named = answers.find(({ status }) =>
    port === undefined ? status.proxy === process.env.TAPLINE_PROXY : proxyPortOf(status) === port,
  );
  if (named) return { ...named, others: [] };
  const [first, ...rest] = answers;
  if (first && port === undefined) {
    return { ...first, others: rest.filter(({ note }) => note.brief === first.note.brief).map(({ status }) => status) };
  }
  const [silent] = asked.flatMap((one) => (one && 'silent' in one ? [one.silent] : []));
  if (silent) throw new UserError(`The Tapline on ${dataDir}, process ${silent}, does not answer.`, 'not-running');
  const ports = answers.map(({ status }) => proxyPortOf(status)).join(', ');
  if (first)
    throw new UserError(`No Tapline on ${dataDir} has its proxy on port ${port}, only on ${ports}.`, 'not-running');
  const stale = notes.length > 0 ? ' The last one there did not quit in good order.' : '';
  throw new UserError(
    `Tapline is not running on ${dataDir}.${stale} Start it with "tapline" or "tapline serve".`,
    'not-running',
  );
}

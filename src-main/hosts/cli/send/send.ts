import { setTimeout as sleep } from 'node:timers/promises';
import { type ResponseHead, urlOf } from '../../../../src-shared/model/index.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { seconds } from '../../../net/sockets/deadline.ts';
import { contentOf } from '../../../traffic/client/content.ts';
import { isTransient, retryAfter } from '../../../traffic/client/layers/retries.ts';
import type { Outgoing } from '../../../traffic/client/outgoing.ts';
import type { Sender } from '../../../traffic/client/sender.ts';
import { standaloneSender } from '../../../traffic/client/standalone.ts';
import type { Progress } from '../../../traffic/client/transmit.ts';
import { warn } from '../terminal.ts';
import { exitCodeOf } from './exit-codes.ts';
import type { SendFlags } from './flags.ts';
import { readInput } from './input.ts';
import { networkOf } from './network.ts';
import { Output } from './output.ts';
import { requestOf } from './request.ts';
import { timingLines } from './timings.ts';
import { verboseLines } from './verbose.ts';
import { type Transfer, writeOut } from './write-out.ts';

const MAX_DELAY_MS = 600_000;
/** The exit codes that `--retry` takes as transient: DNS and timeouts. */
const TRANSIENT_CODES = [5, 6, 28];
/** The engine's hints speak of Settings, which this command does not read. */
const HINTS: Record<number, string> = { 60: 'Trust it with --cacert FILE, or accept any certificate with -k.' };

interface Outcome extends Transfer {
  head?: ResponseHead;
}

function report(error: unknown, flags: SendFlags, live?: LiveExchange): number {
  if (!(error instanceof UserError || error instanceof ExchangeError)) throw error;
  const code = exitCodeOf(error, live);
  if (!flags.silent || flags.showError) warn([error.message, HINTS[code] ?? []].flat().join('\n'));
  return code;
}

/** One try, with its redirects and challenges, through to the end of the body. */
async function attempt(sender: Sender, outgoing: Outgoing, flags: SendFlags): Promise<Outcome> {
  const output = new Output(flags.output);
  const exchanges: LiveExchange[] = [];
  const abandon = new AbortController();
  const dump = flags.dumpHeader === undefined ? undefined : new Output(flags.dumpHeader);
  const sizes = { upload: 0, download: 0 };
  const writeHeads = async (): Promise<void> => {
    if (flags.verbose) process.stderr.write(exchanges.slice(-1).map(verboseLines).join(''));
    const heads = exchanges.flatMap(({ exchange }) => [...(exchange.interim ?? []), exchange.response ?? []].flat());
    for (const target of [dump, flags.include || flags.head ? output : undefined])
      for (const head of heads) await target?.head(head);
  };
  const onBegin = (live: LiveExchange): void => {
    if (flags.verbose) process.stderr.write(exchanges.slice(-1).map(verboseLines).join(''));
    exchanges.push(live);
    Object.assign(sizes, { upload: 0, download: 0 });
  };
  const onProgress = ({ direction, bytes }: Progress): void => {
    sizes[direction] = bytes;
  };
  let head: ResponseHead | undefined;
  try {
    // As in curl, a file that cannot be written is found out before anything is sent.
    await dump?.write(new Uint8Array());
    const reply = await sender.send(outgoing, { signal: abandon.signal, onBegin, onProgress }).finally(writeHeads);
    head = reply.head;
    const failed = head.status >= 400 && (flags.fail || flags.failWithBody);
    if (!failed || flags.failWithBody) {
      if (!flags.head)
        for await (const piece of contentOf(reply, outgoing.settings.decompress)) await output.write(piece);
      // An empty body makes a file too.
      await output.write(new Uint8Array());
      if (!flags.head) await reply.ended;
    }
    if (failed) throw new UserError(`The server answered ${`${head.status} ${head.reason}`.trim()}.`, 'status');
    if (reply.live.aborted && !flags.head) throw reply.live.aborted;
    return { code: 0, head, exchanges, sizes };
  } catch (error) {
    return { code: report(error, flags, exchanges.at(-1)), message: messageOf(error), head, exchanges, sizes };
  } finally {
    abandon.abort();
    output.close();
    dump?.close();
    if (flags.timings) process.stderr.write(exchanges.map(timingLines).join(''));
  }
}

/** curl's `--retry` repeats the whole transfer, whatever its method, and gives each try all of `--max-time`. */
async function withRetries(flags: SendFlags, once: () => Promise<Outcome>): Promise<Outcome> {
  for (let left = flags.retry ?? 0, backOff = 1000; ; left--, backOff = Math.min(backOff * 2, MAX_DELAY_MS)) {
    const outcome = await once();
    const { code, head } = outcome;
    const busy = head && (code === 0 || code === 22) && isTransient(head.status);
    if (left === 0 || !(busy || TRANSIENT_CODES.includes(code))) return outcome;
    const delay = Math.min(
      (busy && retryAfter(head.headers)) || (flags.retryDelay ?? 0) * 1000 || backOff,
      MAX_DELAY_MS,
    );
    if (!flags.silent) warn(`Trying again in ${seconds(delay)}, with ${left} ${left === 1 ? 'try' : 'tries'} left.`);
    await sleep(delay);
  }
}

/** Resolves with curl's exit code. */
export async function send(url: string, flags: SendFlags): Promise<number> {
  try {
    const { outgoing, connection, notes } = await requestOf(url, flags);
    if (!flags.silent) notes.forEach(warn);
    const cookieFiles = flags.cookie?.filter((value) => !value.includes('=')) ?? [];
    const cookies = cookieFiles.length || flags.cookieJar ? await import('./cookie-file.ts') : undefined;
    const jar = await cookies?.readCookies(cookieFiles, urlOf(outgoing.head));
    const sender = standaloneSender(networkOf(connection, flags), { jar: jar && (() => jar) });
    const format = flags.writeOut?.startsWith('@')
      ? String(await readInput(flags.writeOut.slice(1))).replace(/[\r\n]/g, '')
      : flags.writeOut;
    const outcome = await withRetries(flags, () => attempt(sender, outgoing, flags));
    sender.close();
    if (format) writeOut(format, outcome, url, flags.output);
    try {
      if (jar && flags.cookieJar) cookies?.writeCookies(flags.cookieJar, jar);
    } catch (error) {
      // As in curl, the transfer has not failed for that.
      warn(messageOf(error));
    }
    return outcome.code;
  } catch (error) {
    return report(error, flags);
  }
}

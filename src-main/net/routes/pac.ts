import { createReadStream } from 'node:fs';
import type { LookupFunction } from 'node:net';
import { fileURLToPath } from 'node:url';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { now } from '../../base/clock.ts';
import { fileError } from '../../base/files/file-error.ts';
import { nameOf } from '../../exchange/request.ts';
import { resolveHost } from '../sockets/tcp.ts';
import { PacScript } from './pac-script.ts';
import { parseRoutes, type Route, type Router, withoutLogins } from './route.ts';

const RELOAD_MS = 5 * 60_000;
const RETRY_MS = 5000;
const ANSWER_LASTS_MS = 30_000;
const MAX_ANSWERS = 1000;
const MAX_BYTES = 8 * 1024 * 1024;

export interface PacAccess {
  lookup?: LookupFunction;
  /** Fetches a PAC file directly, through no proxy. */
  download(url: string): AsyncIterable<Uint8Array>;
}

/** PAC files are old, and their comments are often in a legacy charset, which is read as Latin-1. */
async function textOf(pieces: AsyncIterable<Uint8Array>): Promise<string> {
  const read: Uint8Array[] = [];
  let size = 0;
  for await (const piece of pieces) {
    size += piece.length;
    if (size > MAX_BYTES) throw new Error('it is larger than 8 MB');
    read.push(piece);
  }
  return (await import('../../wire/content/charset.ts')).decodeText(Buffer.concat(read), {
    contentType: 'text/javascript',
  }).text;
}

/** Routes by a PAC file or URL, which is read again from time to time. */
export class Pac {
  #script: Promise<PacScript> | undefined;
  #staleAt = 0;
  readonly #answers = new Map<string, { routes: Promise<Route[]>; until: number }>();

  constructor(
    private readonly location: string,
    private readonly access: PacAccess,
  ) {}

  /** A connection carries many requests, so the script sees the origin and no path, as in browsers for `https`. */
  readonly router: Router = (destination) => {
    const url = `${destination.scheme}://${nameOf(destination).toLowerCase()}/`;
    const known = this.#answers.get(url);
    if (known && now() < known.until) return known.routes;
    if (this.#answers.size >= MAX_ANSWERS) this.#answers.clear();
    const answer = { routes: this.#find(url, destination.host.toLowerCase()), until: now() + ANSWER_LASTS_MS };
    answer.routes.catch(() => {
      answer.until = now() + RETRY_MS;
    });
    this.#answers.set(url, answer);
    return answer.routes;
  };

  /** Rejects with a `UserError` if it cannot be used. Once it has been read, a failure to read it again is passed over. */
  load(): Promise<PacScript> {
    if (this.#script && now() < this.#staleAt) return this.#script;
    const earlier = this.#script?.catch(() => undefined);
    this.#staleAt = now() + RELOAD_MS;
    this.#script = this.#read(earlier).catch(async (error: unknown) => {
      const kept = await earlier;
      if (kept) return kept;
      this.#staleAt = now() + RETRY_MS;
      throw this.#fault('cannot be used', error);
    });
    return this.#script;
  }

  async #read(earlier: Promise<PacScript | undefined> | undefined): Promise<PacScript> {
    const { location } = this;
    const path = /^file:/i.test(location) ? fileURLToPath(location) : location;
    const source = /^https?:\/\//i.test(location)
      ? await textOf(this.access.download(location))
      : await textOf(createReadStream(path)).catch((error) => Promise.reject(fileError('read', path, error)));
    const resolve = (name: string): Promise<string[]> => resolveHost(name, this.access.lookup).catch(() => []);
    const kept = await earlier;
    const script = kept?.source === source ? kept : new PacScript(source, resolve);
    await script.start();
    return script;
  }

  async #find(url: string, host: string): Promise<Route[]> {
    const script = await this.load();
    try {
      return parseRoutes(await script.find(url, host), true);
    } catch (error) {
      throw this.#fault(`failed for ${url}`, error);
    }
  }

  #fault(what: string, cause: unknown): UserError {
    const reason = messageOf(cause).replace(/\.$/, '');
    return new UserError(`The PAC file ${withoutLogins(this.location)} ${what}: ${reason}.`, 'bad-proxy', { cause });
  }
}

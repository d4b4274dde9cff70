import type { Handlers } from '../../../src-shared/api/call.ts';
import {
  type CredentialsKey,
  type credentialsApi,
  type StoredCredentials,
  storedCredentials,
} from '../../../src-shared/api/client.ts';
import { parseRequestUrl } from '../../../src-shared/request-url.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { now } from '../../base/clock.ts';
import type { Core } from '../../base/core/core.ts';
import type { Prompts } from '../../base/core/prompts.ts';
import { SecretFile } from '../../base/core/secret-file.ts';
import { destinationOf } from '../../exchange/request.ts';
import { Authenticator } from './authenticator.ts';
import { bestFor, type CredentialRequest, type CredentialSource, type Credentials } from './credentials.ts';
import { originOf } from './negotiation.ts';

/** How long a proxy's prompt stays away once it was cancelled, since every new connection would raise it again. */
const QUIET_MS = 30_000;

/** Servers answer these to a wrong password too, so they do not show that one was right. */
const INCONCLUSIVE = [403, 407, 429];

const keyOf = ({ origin, path, realm, proxy }: CredentialsKey): string => JSON.stringify([origin, path, realm, proxy]);
const sameKey = (a: CredentialsKey, b: CredentialsKey): boolean => keyOf(a) === keyOf(b);

/** The origin and path that were typed, as requests are matched against them. The origin may hold the path. */
function scopeOf(typed: CredentialsKey): Pick<CredentialsKey, 'origin' | 'path'> {
  const url = parseRequestUrl(typed.origin);
  const origin = originOf(destinationOf(url));
  if (origin.includes('*')) throw new UserError('Credentials are for one origin, so it cannot hold a "*".');
  if (url.login) throw new UserError('Give the user name and password in their own fields, not in the origin.');
  const pathIn = (target: string): string => target.replace(/\?.*/, '') || '/';
  const [inOrigin, apart] = [url, parseRequestUrl(`${origin}/${typed.path.trim().replace(/^\//, '')}`)].map(
    ({ target }) => pathIn(target),
  );
  if (inOrigin !== '/' && apart !== '/' && inOrigin !== apart)
    throw new UserError(`The origin has the path ${inOrigin}, and Path says ${apart}. Give only one.`);
  return { origin, path: (inOrigin === '/' ? apart : inOrigin) ?? '/' };
}

/** The user's saved credentials, with a prompt for those that are missing or wrong. */
export class CredentialStore {
  readonly forOrigins: Authenticator;
  readonly forProxies: Authenticator;
  readonly #quietUntil = new Map<string, number>();
  /** What the user asked to have saved, once a server accepts it. */
  readonly #toSave = new WeakMap<Credentials, StoredCredentials>();
  #opened: SecretFile<StoredCredentials> | undefined;

  constructor(
    private readonly core: Core,
    private readonly prompts: Prompts,
    /** Gives the origin that a proxy's credentials are stored under, for its address as it was typed. */
    private readonly proxyOriginOf: (address: string) => string,
  ) {
    const source: CredentialSource = {
      stored: (request) => bestFor(this.#file.items, request),
      ask: (request, withdrawn) => this.#ask(request, withdrawn),
      accepted: (credentials, status) => this.#accepted(credentials, status),
    };
    this.forOrigins = new Authenticator(source);
    this.forProxies = new Authenticator(source);
  }

  /** No call returns a password. */
  readonly handlers: Handlers<typeof credentialsApi> = {
    'credentials.list': () => ({
      encrypted: this.core.options.secrets !== undefined,
      entries: this.#file.items.map(({ password: _, ...entry }) => entry),
    }),
    'credentials.save': ({ replaces, ...entry }) => {
      const earlier = replaces && this.#file.items.find((each) => sameKey(each, replaces));
      const password = entry.password ?? earlier?.password ?? '';
      const scope = entry.proxy ? { origin: this.proxyOriginOf(entry.origin), path: '/' } : scopeOf(entry);
      const saved = { ...entry, ...scope, password };
      this.#replace(replaces ? [saved, replaces] : [saved], saved);
    },
    'credentials.remove': (key) => this.#replace([key]),
  };

  /** Makes this the only saved login of a proxy, whatever realms the earlier ones name. */
  setProxyLogin(origin: string, login: Credentials): void {
    const entry = { origin, path: '/', realm: '', proxy: true, ...login };
    this.#replace([entry, ...this.#file.items.filter((each) => each.proxy && each.origin === origin)], entry);
  }

  /** Opened late, since on macOS decrypting may ask the user for access to the keychain. */
  get #file(): SecretFile<StoredCredentials> {
    this.#opened ??= new SecretFile(this.core, 'credentials', storedCredentials, [], keyOf);
    return this.#opened;
  }

  #replace(keys: CredentialsKey[], entry?: StoredCredentials): void {
    this.#write(keys, entry);
    for (const { origin, proxy } of keys) (proxy ? this.forProxies : this.forOrigins).forget(origin);
    if (entry?.proxy) this.forProxies.proxyAttempts.reset(entry.origin, entry);
  }

  #write(keys: CredentialsKey[], entry?: StoredCredentials): void {
    const others = this.#file.items.filter((each) => !keys.some((key) => sameKey(each, key)));
    this.#file.save(entry ? [...others, entry] : others);
    this.core.emit('credentials.changed', null);
  }

  #accepted(credentials: Credentials, status: number): void {
    const entry = this.#toSave.get(credentials);
    // The status of a request through a proxy is usually the origin's.
    if (!entry || (!entry.proxy && (status >= 500 || INCONCLUSIVE.includes(status)))) return;
    this.#toSave.delete(credentials);
    try {
      this.#write([entry], entry);
    } catch (error) {
      this.core.notify('warning', `The login for ${entry.origin} was not saved. ${messageOf(error)}`);
    }
  }

  async #ask(request: CredentialRequest, withdrawn: AbortSignal): Promise<Credentials | undefined> {
    const { origin, realm, proxy, scheme } = request;
    if (proxy && now() < (this.#quietUntil.get(origin) ?? 0)) return undefined;
    const answer = await this.prompts.credentials(request, withdrawn);
    if (!answer && proxy && this.core.attended && !withdrawn.aborted) this.#quietUntil.set(origin, now() + QUIET_MS);
    if (!answer) return undefined;
    const credentials = { username: answer.username, password: answer.password };
    const path = bestFor(this.#file.items, request)?.path ?? '/';
    if (answer.save)
      this.#toSave.set(credentials, { origin, path, realm, proxy, digestOnly: scheme === 'digest', ...credentials });
    return credentials;
  }
}

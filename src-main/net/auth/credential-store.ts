import type { Handlers } from '../../../src-shared/api/call.ts';
import {
  type CredentialsKey,
  type credentialsApi,
  type StoredCredentials,
  storedCredentials,
} from '../../../src-shared/api/client.ts';
import { now } from '../../base/clock.ts';
import type { Core } from '../../base/core/core.ts';
import type { Prompts } from '../../base/core/prompts.ts';
import { SecretFile } from '../../base/core/secret-file.ts';
import { Authenticator } from './authenticator.ts';
import { bestFor, type CredentialRequest, type CredentialSource, type Credentials } from './credentials.ts';
import { originOfUrl } from './negotiation.ts';

/** How long a proxy's prompt stays away once it was cancelled, since every new connection would raise it again. */
const QUIET_MS = 30_000;

const sameKey = (a: CredentialsKey, b: CredentialsKey): boolean =>
  a.origin === b.origin && a.path === b.path && a.realm === b.realm && a.proxy === b.proxy;

/** The user's saved credentials, with a prompt for those that are missing or wrong. */
export class CredentialStore {
  readonly forOrigins: Authenticator;
  readonly forProxies: Authenticator;
  readonly #quietUntil = new Map<string, number>();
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
    };
    this.forOrigins = new Authenticator(source);
    this.forProxies = new Authenticator(source);
  }

  /** A password goes in and never comes out. */
  readonly handlers: Handlers<typeof credentialsApi> = {
    'credentials.list': () => ({
      encrypted: this.core.options.secrets !== undefined,
      entries: this.#file.items.map(({ password: _, ...entry }) => entry),
    }),
    'credentials.save': ({ replaces, ...entry }) => {
      const earlier = replaces && this.#file.items.find((each) => sameKey(each, replaces));
      const password = entry.password ?? earlier?.password ?? '';
      const path = entry.path.startsWith('/') ? entry.path : `/${entry.path}`;
      const origin = (entry.proxy ? this.proxyOriginOf : originOfUrl)(entry.origin);
      this.save({ ...entry, origin, path, password }, replaces);
    },
    'credentials.remove': (key) => this.#replace([key]),
  };

  save(entry: StoredCredentials, replaces: CredentialsKey = entry): void {
    this.#replace([entry, replaces], entry);
  }

  /** Opened late, since on macOS decrypting may ask the user for access to the keychain. */
  get #file(): SecretFile<StoredCredentials> {
    this.#opened ??= new SecretFile(this.core, 'credentials', storedCredentials);
    return this.#opened;
  }

  #replace(keys: CredentialsKey[], entry?: StoredCredentials): void {
    const others = this.#file.items.filter((each) => !keys.some((key) => sameKey(each, key)));
    this.#file.save(entry ? [...others, entry] : others);
    for (const { origin, proxy } of keys) (proxy ? this.forProxies : this.forOrigins).forget(origin);
    this.core.emit('credentials.changed', null);
  }

  async #ask(request: CredentialRequest, withdrawn: AbortSignal): Promise<Credentials | undefined> {
    const { origin, realm, proxy, scheme } = request;
    if (proxy && now() < (this.#quietUntil.get(origin) ?? 0)) return undefined;
    const answer = await this.prompts.credentials(request, withdrawn);
    if (!answer && proxy && this.core.attended && !withdrawn.aborted) this.#quietUntil.set(origin, now() + QUIET_MS);
    if (!answer) return undefined;
    const credentials = { username: answer.username, password: answer.password };
    const path = bestFor(this.#file.items, request)?.path ?? '/';
    if (answer.save) this.save({ origin, path, realm, proxy, digestOnly: scheme === 'digest', ...credentials });
    return credentials;
  }
}

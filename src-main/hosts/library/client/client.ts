import type { Dispatcher } from 'undici';
import { type Auth, auth, type RequestSettings, requestSettings } from '../../../../src-shared/request-options.ts';
import { parseRequestUrl } from '../../../../src-shared/request-url.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { originOfUrl } from '../../../net/auth/negotiation.ts';
import { authOf, compose } from '../../../traffic/client/compose.ts';
import { CookieJar } from '../../../traffic/client/cookies/jar.ts';
import type { Outgoing, Reply } from '../../../traffic/client/outgoing.ts';
import type { Sender } from '../../../traffic/client/sender.ts';
import { settingsOf } from '../../../traffic/client/settings.ts';
import { StatusError } from './errors.ts';
import type { ClientOptions, ClientRequest, RequestOptions } from './options.ts';
import { senderOf } from './parts.ts';
import { requestOf, uploadFor } from './request.ts';
import type { ClientResponse } from './response.ts';
import { RequestExtras, requestThrough } from './through-undici.ts';

const checkedOptions = requestSettings.extend({ auth: auth.default({ type: 'auto' }) });

type OwnNames<Options> = Record<Exclude<keyof Options, keyof RequestSettings | 'auth'>, true>;

const OF_CLIENT: OwnNames<ClientOptions> = {
  headers: true,
  throwOnStatus: true,
  baseUrl: true,
  interceptors: true,
  compose: true,
  credentials: true,
  authenticate: true,
  findProxy: true,
  badCertificate: true,
  lookup: true,
};
const OF_REQUEST: OwnNames<RequestOptions> = {
  headers: true,
  throwOnStatus: true,
  query: true,
  signal: true,
  onProgress: true,
  body: true,
  json: true,
  form: true,
  multipart: true,
  file: true,
};

/** Another client's `timeout` or `data` would otherwise do nothing, and say nothing. */
function refuseStrays(options: object, own: object, owner: string): void {
  const stray = Object.keys(options).find((name) => !(name in own || name in checkedOptions.shape));
  if (stray === undefined) return;
  const hint = /timeout/i.test(stray) ? ' It has connectTimeout, firstByteTimeout and totalTimeout.' : '';
  throw new UserError(`A ${owner} has no option "${stray}".${hint}`);
}

function check(options: object): RequestSettings & { auth: Auth } {
  const checked = checkedOptions.safeParse(options);
  if (!checked.success) throw new UserError(`That option cannot be used: ${describeIssues(checked.error)}.`);
  return checked.data;
}

/** An HTTP client. It keeps connections, cookies and what it has learnt from challenges, and writes nothing to disk. */
export class Client {
  readonly cookies: CookieJar;
  readonly #options: ClientOptions;
  readonly #settings: RequestSettings;
  readonly #sender: Sender;
  #dispatcher: Promise<Dispatcher> | undefined;

  /** Throws a `UserError` if an option cannot be used. */
  constructor(options: ClientOptions = {}) {
    refuseStrays(options, OF_CLIENT, 'client');
    const {
      cookies = true,
      proxy: _proxy,
      trust: _trust,
      insecure: _insecure,
      clientCertificate: _identity,
      ...rest
    } = options;
    this.#options = options;
    this.#settings = check({ ...rest, cookies: cookies !== false });
    this.cookies = typeof cookies === 'boolean' ? new CookieJar() : cookies;
    this.#sender = senderOf(options, this.cookies);
  }

  /** Resolves once the response's head has come. Rejects with a `StatusError`, a `TransportError` or a `UserError`. */
  async request(method: string, url: string | URL, options: RequestOptions = {}): Promise<ClientResponse> {
    refuseStrays(options, OF_REQUEST, 'request');
    const { interceptors = [], throwOnStatus = true } = this.#options;
    const from =
      (index: number) =>
      async (request: ClientRequest): Promise<ClientResponse> => {
        const interceptor = interceptors[index];
        return interceptor ? interceptor(request, from(index + 1)) : this.#send(request);
      };
    const request = requestOf(this.#options, method, String(url), options);
    const response = await from(0)(request);
    if (!response.ok && (options.throwOnStatus ?? throwOnStatus)) throw new StatusError(request, response);
    return response;
  }

  readonly get = this.#shortcut('GET');
  readonly head = this.#shortcut('HEAD');
  readonly post = this.#shortcut('POST');
  readonly put = this.#shortcut('PUT');
  readonly patch = this.#shortcut('PATCH');
  readonly delete = this.#shortcut('DELETE');
  readonly options = this.#shortcut('OPTIONS');
  readonly trace = this.#shortcut('TRACE');

  /**
   * The client as an undici `Dispatcher`, for `fetch` and for packages that take one. Routes, trust, credentials,
   * cookies and timeouts apply. Redirects and decompression are left to the caller.
   */
  dispatcher(): Promise<Dispatcher> {
    this.#dispatcher ??= import('../../../traffic/client/dispatcher.ts').then(({ PipelineDispatcher }) => {
      const base = new PipelineDispatcher((request, signal, options) =>
        this.#deliver(request, signal, 'opaque' in options ? options.opaque : undefined),
      );
      return this.#options.compose ? base.compose([...this.#options.compose]) : base;
    });
    return this.#dispatcher;
  }

  /** Cancels what is in flight and closes every connection. Later requests fail with the code `cancelled`. */
  close(): void {
    this.#sender.close();
  }

  #shortcut(method: string): (url: string | URL, options?: RequestOptions) => Promise<ClientResponse> {
    return (url, options) => this.request(method, url, options);
  }

  async #send(request: ClientRequest): Promise<ClientResponse> {
    const { auth, ...own } = check(request);
    if (request.method === 'CONNECT') throw new UserError('CONNECT opens a tunnel, which this client cannot use.');
    const url = parseRequestUrl(request.url);
    const outgoing = {
      settings: settingsOf(this.#settings, own),
      auth: authOf(auth, url),
      upload: await uploadFor(request),
    };
    return requestThrough(await this.dispatcher(), request, url, new RequestExtras(outgoing, request.onProgress));
  }

  #deliver(request: Outgoing, signal: AbortSignal, opaque: unknown): Promise<Reply> {
    if (opaque instanceof RequestExtras)
      return this.#sender.send(compose({ ...request, ...opaque.outgoing }), { ...opaque.sendOptions, signal });
    // `fetch` follows redirects itself, so here only `baseUrl` can say which origin the client's `auth` is for.
    const { baseUrl, auth } = this.#options;
    const { scheme, authority } = request.head;
    const atHome = baseUrl !== undefined && originOfUrl(String(baseUrl)) === originOfUrl(`${scheme}://${authority}`);
    const settings = settingsOf(this.#settings, { followRedirects: false, decompress: false });
    return this.#sender.send(compose({ ...request, settings, auth: (atHome && auth) || { type: 'auto' } }), { signal });
  }
}

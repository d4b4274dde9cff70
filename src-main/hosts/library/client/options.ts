import type { LookupFunction } from 'node:net';
import type { Dispatcher } from 'undici';
import type { BadCertificate, CredentialRequest } from '../../../../src-shared/api/client.ts';
import type { CertificateFacts, Header } from '../../../../src-shared/model/index.ts';
import type { Auth, RequestSettings } from '../../../../src-shared/request-options.ts';
import type { Credentials } from '../../../net/auth/credentials.ts';
import type { CookieJar } from '../../../traffic/client/cookies/jar.ts';
import type { HeaderInput } from '../../../traffic/client/header-input.ts';
import type { Progress } from '../../../traffic/client/transmit.ts';
import type { PartDescription } from '../../../traffic/client/upload/drafted.ts';
import type { ClientResponse } from './response.ts';

type Field = string | number | boolean;
type Awaitable<Value> = Value | Promise<Value>;

/** Names and values. An array repeats its name, and `undefined` leaves it out. */
export type Fields =
  Readonly<Record<string, Field | readonly Field[] | undefined>> | Iterable<readonly [string, Field]>;

/** A request has at most one of these. */
export interface RequestBody {
  /** Text, bytes, a `Blob`, `FormData`, `URLSearchParams`, or a stream of text or bytes. */
  body?: string | ArrayBuffer | ArrayBufferView | Blob | Iterable<unknown> | AsyncIterable<string | Uint8Array>;
  json?: unknown;
  form?: Fields;
  multipart?: readonly PartDescription[];
  /** The path of a file, which is streamed from disk. */
  file?: string;
}

/** What a client sets for all of its requests, and one request may override. */
export interface SharedOptions extends RequestSettings {
  headers?: HeaderInput;
  auth?: Auth;
  /** Whether a status outside 2xx throws a `StatusError`. It does unless this is false. */
  throwOnStatus?: boolean;
}

export interface RequestOptions extends SharedOptions, RequestBody {
  /** Added to the URL's own query. */
  query?: Fields;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** A request as interceptors and errors see it: with its whole URL, and with the client's headers merged in. */
export interface ClientRequest extends Omit<RequestOptions, 'query'> {
  method: string;
  url: string;
  headers: readonly Header[];
}

/** Runs once for a request, around its redirects, challenges and retries. It may change either side, or answer. */
export type Interceptor = (
  request: ClientRequest,
  next: (request: ClientRequest) => Promise<ClientResponse>,
) => Awaitable<ClientResponse>;

export interface ClientOptions extends Omit<SharedOptions, 'cookies' | 'trust'> {
  /** What a URL with no scheme is appended to. With it, `auth` is for this origin alone. */
  baseUrl?: string | URL;
  /** Requests meet them in order, and responses in reverse. */
  interceptors?: readonly Interceptor[];
  /** undici's own interceptors, such as `interceptors.cache()`, which run inside the others. */
  compose?: readonly Dispatcher.DispatcherComposeInterceptor[];
  /** A jar to use, or false for none. Otherwise the client has one of its own, in memory. */
  cookies?: boolean | CookieJar;
  /** Credentials that answer challenges at and under a URL, of one realm or of any. */
  credentials?: readonly (Credentials & { url: string; realm?: string; proxy?: boolean })[];
  /** Decides when none of `credentials` fit, or they were refused. It is called once however many requests wait. */
  authenticate?(request: CredentialRequest): Awaitable<Credentials | undefined>;
  /** A PAC string, a proxy URL, a PAC file or URL, or `env` for the `http_proxy` variables. */
  proxy?: string;
  /** Gives the PAC string for an origin, in place of `proxy`. It is called for each new connection. */
  findProxy?(url: URL): Awaitable<string>;
  /** Further certificates to trust, in PEM, DER or PKCS#12 files. */
  trust?: readonly (string | { path: string; password?: string })[];
  /** Decides on a certificate that failed verification, before any of the request is sent. */
  badCertificate?(certificate: CertificateFacts, host: string, port: number, fault: BadCertificate): Awaitable<boolean>;
  /** Resolves names in place of the system's resolver. */
  lookup?: LookupFunction;
}

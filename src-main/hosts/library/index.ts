export type { BadCertificate, CredentialRequest } from '../../../src-shared/api/client.ts';
export type { ExchangeDetail, ExchangeSummary } from '../../../src-shared/api/exchange-shapes.ts';
export type { ApiRoute, RouteInput, RouteOutput } from '../../../src-shared/api/stable.ts';
export type { Cookie } from '../../../src-shared/cookie.ts';
export type { CertificateFacts, Exchange, FailureCode, Header } from '../../../src-shared/model/index.ts';
export type { Auth } from '../../../src-shared/request-options.ts';
export { UserError } from '../../../src-shared/user-error.ts';
export { CookieJar } from '../../traffic/client/cookies/jar.ts';
export { Client } from './client/client.ts';
export { StatusError, TransportError } from './client/errors.ts';
export type { ClientOptions, ClientRequest, Interceptor, RequestOptions } from './client/options.ts';
export { ClientResponse } from './client/response.ts';
export * from './mocks/index.ts';
export type { TaplineEvent } from './remote/events.ts';
export {
  type ConnectOptions,
  connect,
  type RemoteMockOptions,
  type RemoteTapline,
  type WaitOptions,
} from './remote/remote.ts';

import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import type { ApiRoute, RouteInput, RouteOutput } from '../../../../src-shared/api/stable.ts';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';

/** Where a Tapline's API is: the `api` and `token` of its ready line. */
export interface ApiAddress {
  api: string;
  token: string;
}

export type RouteArguments<At extends ApiRoute> =
  undefined extends RouteInput<At>
    ? [input?: undefined, signal?: AbortSignal]
    : [input: RouteInput<At>, signal?: AbortSignal];

/** The `UserError` that an answer holds. */
function refusalOf({ statusCode }: IncomingMessage, body: Buffer): UserError {
  try {
    const { message, code } = JSON.parse(body.toString()).error;
    return new UserError(message, code);
  } catch {
    return new UserError(`The answer was a ${statusCode}, and not one of Tapline's API.`, 'not-running');
  }
}

/** Calls the routes of `/api/v1`. It loads no schema and no engine, so that a command starts quickly. */
export class ApiConnection {
  readonly #url: URL;

  constructor(readonly address: ApiAddress) {
    const { api } = address;
    if (!/^http:\/\//.test(api) || !URL.canParse(api)) {
      throw new UserError(`"${api}" is not the address of Tapline's API, as http://127.0.0.1:8889/api is.`);
    }
    this.#url = new URL(api.replace(/\/+(v1\/*)?$/, ''));
  }

  async request<At extends ApiRoute>(route: At, ...[input, signal]: RouteArguments<At>): Promise<RouteOutput<At>> {
    const response = await this.open(route, ...([input, signal] as RouteArguments<At>));
    const body = await buffer(response).catch((error) => Promise.reject(this.failure(error, signal)));
    if (response.headers['content-type'] === 'application/json') return JSON.parse(body.toString());
    return (response.statusCode === 204 ? undefined : body) as RouteOutput<At>;
  }

  /** Gives a route's answer as a stream. */
  async open<At extends ApiRoute>(route: At, ...[input, signal]: RouteArguments<At>): Promise<IncomingMessage> {
    const [method = '', template = ''] = route.split(' ');
    const fields = new Map(Object.entries(input ?? {}).filter(([, value]) => value !== undefined));
    const path = template.replace(/\{(\w+)\}/g, (_, name: string) => {
      const value = fields.get(name);
      fields.delete(name);
      return encodeURIComponent(String(value));
    });
    const hasBody = method !== 'GET' && method !== 'DELETE';
    const query = new URLSearchParams(
      hasBody ? [] : [...fields].map(([name, value]): [string, string] => [name, String(value)]),
    );
    const { host, hostname, port, pathname } = this.#url;
    const sent = request({
      method,
      path: `${pathname}/v1${path}${fields.size > 0 && !hasBody ? `?${query}` : ''}`,
      headers: {
        host,
        authorization: `Bearer ${this.address.token}`,
        ...(hasBody && { 'content-type': 'application/json' }),
      },
      // With no agent, the proxy variables of a captured terminal cannot send this through the proxy, which refuses it.
      createConnection: () => connect({ host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || 80) }),
      signal,
    });
    sent.on('error', () => {}).end(hasBody ? JSON.stringify(Object.fromEntries(fields)) : undefined);
    try {
      const [response] = (await once(sent, 'response')) as [IncomingMessage];
      if ((response.statusCode ?? 0) >= 300) throw refusalOf(response, await buffer(response));
      return response;
    } catch (error) {
      throw this.failure(error, signal);
    }
  }

  /** What a fault of the socket means to the caller. */
  failure(error: unknown, signal?: AbortSignal): unknown {
    if (signal?.aborted) return signal.reason;
    if (error instanceof UserError) return error;
    if (['ECONNRESET', 'EPIPE'].includes(codeOf(error) ?? '')) {
      return new UserError('Tapline has stopped.', 'closed', { cause: error });
    }
    return new UserError(`No Tapline answers at ${this.#url.origin}.`, 'not-running', { cause: error });
  }
}

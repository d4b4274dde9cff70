import { isIP } from 'node:net';
import { type Exchange, type Header, headerValue, hostOf, parseAuthority } from '../../../src-shared/model/index.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import type { RequestSettings } from '../../../src-shared/request-options.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Captures, WholeExchange } from '../../capture/store/captures.ts';
import type { Destination } from '../../exchange/request.ts';
import { bytesUpload, type Upload } from '../../exchange/upload/upload.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { prepareCaptured } from '../../traffic/client/prepare.ts';
import { contentCodings, encodeContent } from '../../wire/content/index.ts';

export async function readRequest(captures: Captures, capture: string, id: number): Promise<WholeExchange> {
  const whole = await captures.read(capture, id);
  if (!whole) throw new UserError('This exchange is no longer in the capture.', 'not-found');
  if (whole.exchange.kind === 'tunnel' || whole.exchange.kind === 'handshake')
    throw new UserError('This connection was not decrypted, so it holds no request.', 'not-a-request');
  return whole;
}

/** Why the capture does not hold all of a request's body, as a sentence. */
export function bodyLack({ request, bodies, state, source, response }: Exchange): string | undefined {
  const { size = 0, stored = 0, missing } = bodies.request ?? {};
  const part = `Only ${formatBytes(stored)} of the request's ${formatBytes(size)} body`;
  if (missing === 'cap') return `${part} was recorded, which is the stored-body limit in Settings.`;
  if (missing === 'dropped') return `${part} was recorded, because the disk was full or too slow.`;
  const stated = Number(headerValue(request.headers, 'content-length'));
  if (missing || (stated > 0 && stored === 0)) return "The request's body was never recorded.";
  // A file may hold a body in another charset than it was sent in.
  if (source !== 'import' && stated > size)
    return `Only ${formatBytes(size)} of the request's ${formatBytes(stated)} body has arrived.`;
  const isOpen = Number.isNaN(stated) && size > 0 && state === 'pending' && !response;
  return isOpen ? "The request's body may still be arriving." : undefined;
}

/** The body as it was on the wire, or as near as a file that stored it decoded allows. */
export function wireBody({ exchange, bodies }: WholeExchange): Uint8Array | undefined {
  const codings = exchange.bodies.request?.decoded ? contentCodings(exchange.request.headers) : [];
  return bodies.request?.length ? encodeContent(bodies.request, codings) : undefined;
}

function uploadOf(bytes: Uint8Array | undefined, trailers: readonly Header[] | undefined): Upload | undefined {
  if (!bytes || !trailers) return bytes && bytesUpload(bytes);
  return {
    length: bytes.length,
    async *open() {
      yield bytes;
      return trailers;
    },
  };
}

/** Where the request's client had tunnelled to, which need not be the host that `Host` names. */
export function tunnelledTo({ exchange: { request }, clientConnection }: WholeExchange): Destination | undefined {
  const endpoint = parseAuthority(clientConnection?.authority ?? '', 0);
  const { servername: greeted, alpnOffered } = clientConnection?.tls ?? {};
  // The client's own hello names the certificate. `Host` stands in only where a file does not record the hello.
  const name = (greeted ?? (alpnOffered ? endpoint?.host : undefined) ?? hostOf(request)).toLowerCase();
  const servername = name === endpoint?.host.toLowerCase() || isIP(name) ? undefined : name;
  return endpoint && { ...endpoint, scheme: request.scheme, servername };
}

export async function prepareReplay(
  captures: Captures,
  capture: string,
  id: number,
  defaults: RequestSettings,
): Promise<Outgoing> {
  const whole = await readRequest(captures, capture, id);
  const { exchange } = whole;
  const lack = bodyLack(exchange);
  if (lack) throw new UserError(`${lack} Use "Edit and resend" to give it a body.`, 'body-missing');
  const upload = uploadOf(wireBody(whole), exchange.requestTrailers);
  const parentId = captures.pathOf(capture) === captures.livePath ? id : undefined;
  return prepareCaptured({ head: exchange.request, upload, destination: tunnelledTo(whole), parentId }, defaults);
}

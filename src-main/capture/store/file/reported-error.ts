import { GRPC_STATUSES } from '../../../../src-shared/grpc-status.ts';
import { type Exchange, type Header, headerValue, mediaType, readable } from '../../../../src-shared/model/index.ts';
import { percentDecoded } from '../../../../src-shared/request-url.ts';
import { decodeBody, decodeContent } from '../../../wire/content/index.ts';
import { EventStreamReader } from '../../../wire/event-stream/reader.ts';
import { frameBytes, frameCodings, readFrames } from '../../../wire/grpc/frames.ts';

/** Larger bodies, stored or decoded, are not looked into. */
export const MAX_BODY_BYTES = 8 * 1024 * 1024;
/** Above this, JSON is looked into only if its request could be a GraphQL or JSON-RPC call. */
const MAX_UNLIKELY_BYTES = 16 * 1024;
const MAX_MESSAGE = 200;

const GRAPHQL_TARGET = /graphql|[?&](query|operationName|extensions)=/i;
const GRAPHQL_MEMBERS = new Set(['data', 'errors', 'extensions', 'hasNext', 'incremental', 'label', 'path']);

type Fields = Record<string, unknown>;

export const fieldsOf = (value: unknown): Fields => (value instanceof Object ? (value as Fields) : {});

export function parsed(text: string): unknown {
  try {
    return JSON.parse(text.trimStart());
  } catch {
    return undefined;
  }
}

/** `error` is a message, or an object that has one. */
export function described(label: string, error: unknown): string {
  const message = typeof error === 'string' ? error : fieldsOf(error).message;
  return typeof message === 'string' && message ? `${label}: ${message.slice(0, MAX_MESSAGE)}` : label;
}

/** The error of one JSON-RPC response. Version 1 has no `jsonrpc`, and sends a `result` beside its `error`. */
export function rpcError(response: unknown): string | undefined {
  const fields = fieldsOf(response);
  const isResponse = 'jsonrpc' in fields || ('result' in fields && 'id' in fields);
  return fields.error && isResponse ? described('JSON-RPC error', fields.error) : undefined;
}

/** An error in a GraphQL or JSON-RPC response, or in any response of a batch. */
function callError(document: unknown, graphql = false): string | undefined {
  for (const response of Array.isArray(document) ? document : [document]) {
    const fields = fieldsOf(response);
    const { errors } = fields;
    const rpc = rpcError(fields);
    if (rpc) return rpc;
    if (!Array.isArray(errors) || errors.length === 0) continue;
    const shaped = Object.keys(fields).every((name) => GRAPHQL_MEMBERS.has(name)) && 'message' in fieldsOf(errors[0]);
    if (graphql || shaped) return described('GraphQL error', errors[0]);
  }
  return undefined;
}

/** The error that one server-sent event, or one line of a JSON stream, reports. */
export function eventError(name: string | undefined, data: Buffer): string | undefined {
  if (name !== 'error' && !data.includes('"error')) return undefined;
  const text = data.toString();
  const document = parsed(text);
  const { type, error, response } = fieldsOf(document);
  const cause = error || (type === 'response.failed' && fieldsOf(response).error);
  const found = callError(document);
  if (found || !(cause || name === 'error' || type === 'error')) return found;
  return described('Stream error', cause || (document ?? text));
}

function grpcError(field: (name: string) => string | undefined): string | undefined {
  const status = field('grpc-status')?.trim();
  if (!status || Number(status) === 0) return undefined;
  const label = `gRPC ${GRPC_STATUSES[Number(status)] ?? `status ${status.slice(0, 10)}`}`;
  return described(label, percentDecoded(readable(field('grpc-message') ?? '')));
}

/** gRPC-Web ends its body with a frame of trailers, and Connect with one of JSON. */
function lastFrameError(body: Buffer, type: string, headers: readonly Header[]): string | undefined {
  for (const { bytes, trailers, compressed } of readFrames(frameBytes(body, type))) {
    if (!trailers) continue;
    const plain = decodeContent(bytes, compressed ? frameCodings(headers) : [], MAX_BODY_BYTES).bytes;
    if (type.includes('grpc'))
      return grpcError((name) => new RegExp(`^${name}: ?(.*)`, 'im').exec(plain.toString('latin1'))?.[1]);
    const { error } = fieldsOf(parsed(plain.toString()));
    const { code } = fieldsOf(error);
    return error ? described(`Connect ${typeof code === 'string' ? code.slice(0, 30) : 'error'}`, error) : undefined;
  }
  return undefined;
}

function eventStreamError(body: Buffer): string | undefined {
  let found: string | undefined;
  const reader = new EventStreamReader(({ event, data }) => {
    found ??= eventError(event, Buffer.from(data));
  }, MAX_BODY_BYTES);
  if (body.includes('error')) reader.push(body);
  return found;
}

function jsonError(body: Buffer, graphql: boolean, lines: boolean): string | undefined {
  if (!body.includes('"error')) return undefined;
  if (!lines) return callError(parsed(body.toString()), graphql);
  for (const line of body.toString().split('\n')) {
    const found = eventError(undefined, Buffer.from(line));
    if (found) return found;
  }
  return undefined;
}

/**
 * The error that a 2xx response reports in its trailers or body, as a short text. `storedBody` gives the body as it is
 * stored, and is called only when the head allows an error there.
 */
export function reportedError(exchange: Exchange, storedBody: () => Uint8Array): string | undefined {
  const { request, response, responseTrailers = [] } = exchange;
  if (!response || response.status < 200 || response.status > 299) return undefined;
  const { headers } = response;
  const inHead = grpcError((name) => headerValue(responseTrailers, name) ?? headerValue(headers, name));
  const info = exchange.bodies.response;
  if (inHead || exchange.state === 'pending' || !info?.stored || info.stored > MAX_BODY_BYTES) return inHead;
  const type = mediaType(headers) || (info.mediaType ?? '');
  const body = (): Buffer => decodeBody(storedBody(), headers, info, MAX_BODY_BYTES).bytes;
  if (/^application\/(grpc-web|connect\+)/.test(type)) return lastFrameError(body(), type, headers);
  if (type === 'text/event-stream') return eventStreamError(body());
  const graphql = GRAPHQL_TARGET.test(request.target) || type.includes('graphql');
  const likely = graphql || request.method === 'POST';
  const lines = /ndjson|jsonl/.test(type);
  const json = type.includes('json') || (likely && (type === '' || type === 'text/plain'));
  if (!json || !(likely || lines || info.stored <= MAX_UNLIKELY_BYTES)) return undefined;
  return jsonError(body(), graphql, lines);
}

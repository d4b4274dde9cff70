import { type Exchange, isGraphqlWs, type Message } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { described, eventError, fieldsOf, MAX_BODY_BYTES, parsed, rpcError } from './reported-error.ts';

/** Spares the parsing of messages that only mention an error, as `"error":null` and `"level":"error"` do. */
const ERROR_MEMBER = /"error"\s*:\s*[{"]|"errors"\s*:\s*\[\s*\{|"type"\s*:\s*"(connection_)?error"/;
const ERROR = Buffer.from('error');
const GRAPHQL_WS_MEMBERS = new Set(['type', 'id', 'payload']);

interface Found {
  error: string;
  /** Other protocols send this shape as plain data, so it counts only if the handshake chose graphql-ws. */
  needsGraphqlWs?: boolean;
}

/** An error in graphql-ws, or in Apollo's older protocol, which says `data` for `next`. */
function graphqlWsError(message: Record<string, unknown>): Found | undefined {
  const { type, id, payload } = message;
  const isResult = type === 'next' || type === 'data';
  if (!isResult && type !== 'error' && type !== 'connection_error') return undefined;
  const errors = !isResult && Array.isArray(payload) ? payload : fieldsOf(payload).errors;
  const first: unknown = Array.isArray(errors) ? errors[0] : undefined;
  if (isResult && !first) return undefined;
  const unmistakable =
    type !== 'data' &&
    typeof id === 'string' &&
    typeof fieldsOf(first).message === 'string' &&
    Object.keys(message).every((name) => GRAPHQL_WS_MEMBERS.has(name));
  return { error: described('GraphQL error', first ?? payload), needsGraphqlWs: !unmistakable };
}

/** An `error` event or a failed response of OpenAI's realtime and responses APIs, which other makers copy. */
function modelError({ type, error, response, event_id: eventId }: Record<string, unknown>): string | undefined {
  const { status, status_details: details, error: cause } = fieldsOf(response);
  if ((type === 'response.done' || type === 'response.failed') && status === 'failed')
    return described('Stream error', cause ?? fieldsOf(details).error);
  const { type: kind, message } = fieldsOf(error);
  const isModels = typeof eventId === 'string' || (typeof kind === 'string' && kind.endsWith('_error'));
  return type === 'error' && typeof message === 'string' && isModels ? described('Stream error', error) : undefined;
}

function errorIn(json: string, data: Buffer): Found | undefined {
  if (json.includes('"type":"event"')) {
    const error = eventError(JSON.parse(json).event, data);
    return error ? { error } : undefined;
  }
  if (!json.includes('"type":"text"') || data.length > MAX_BODY_BYTES || !data.includes(ERROR)) return undefined;
  if (!ERROR_MEMBER.test(data.toString('latin1'))) return undefined;
  const { from, dropped }: Partial<Message> = JSON.parse(json);
  if (from !== 'origin' || dropped) return undefined;
  const document = parsed(data.toString());
  const error = [document].flat().map(rpcError).find(Boolean) ?? modelError(fieldsOf(document));
  return error ? { error } : graphqlWsError(fieldsOf(document));
}

/** The error that one message reports. `graphqlWs` is whether its WebSocket speaks that protocol. */
export function messageError({ data, ...facts }: Message, graphqlWs: boolean): string | undefined {
  const found = errorIn(JSON.stringify(facts), asBuffer(data));
  return found?.needsGraphqlWs && !graphqlWs ? undefined : found?.error;
}

/** Finds the first error that an exchange's server-sent events or WebSocket messages gave its client. */
export class MessageErrors {
  /** By exchange: the first that needs graphql-ws, if it came first, and the first that does not. */
  readonly #found = new Map<number, Found[]>();

  /** `json` is the message without its payload, as it is stored. */
  see(id: number, json: string, data: Buffer): void {
    const earlier = this.#found.get(id);
    if (earlier?.some(({ needsGraphqlWs }) => !needsGraphqlWs)) return;
    const found = errorIn(json, data);
    if (found && !(earlier && found.needsGraphqlWs)) this.#found.set(id, [...(earlier ?? []), found]);
  }

  /** The error in the messages seen since the last call for this exchange. */
  take(exchange: Exchange): string | undefined {
    const found = this.#found.get(exchange.id);
    this.#found.delete(exchange.id);
    return found?.find(({ needsGraphqlWs }) => !needsGraphqlWs || isGraphqlWs(exchange))?.error;
  }
}

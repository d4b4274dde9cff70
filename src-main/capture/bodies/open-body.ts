import type { BodyRef, TextRef } from '../../../src-shared/api/details.ts';
import {
  type BodyPart,
  type Exchange,
  headerValue,
  mediaType,
  type RequestHead,
  type ResponseHead,
  withHeader,
} from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { asBuffer, contentCodings, decodeBody } from '../../wire/content/index.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { type Body, type BodySource, identify, utf8Of } from '../decode/body.ts';
import { JsonTree } from './json-tree.ts';
import { type Multipart, readMultipart } from '../decode/multipart.ts';
import { type FormattedText, prettify } from './prettify.ts';
import type { ProtoFile } from './protobuf/schema.ts';
import { TextRows } from './text-rows.ts';

export function exchangeIn(reader: CaptureReader, id: number): Exchange {
  const exchange = reader.exchange(id);
  if (!exchange) throw new UserError('This exchange is no longer in the capture.', 'not-found');
  return exchange;
}

/** The head that goes with a body. A rule may have replaced one and not the other. */
export function headOf(exchange: Exchange, part: BodyPart): RequestHead | ResponseHead | undefined {
  return exchange[part] ?? (part === 'forwarded' ? exchange.request : exchange.response);
}

/** The part under which a body is stored. If a rule edited only the head, both versions share one body. */
export function storedPart({ bodies }: Exchange, part: BodyPart): BodyPart {
  if (bodies[part]) return part;
  return part === 'forwarded' || part === 'request' ? 'request' : 'response';
}

function readBody(reader: CaptureReader, exchange: Exchange, part: BodyPart): Omit<BodySource, 'revision'> {
  const info = exchange.bodies[storedPart(exchange, part)];
  const sent = headOf(exchange, part)?.headers ?? [];
  const headers = info?.mediaType && !mediaType(sent) ? withHeader(sent, 'Content-Type', info.mediaType) : sent;
  const stored = reader.wholeBody(exchange.id, storedPart(exchange, part), info?.stored ?? 0);
  const { bytes, decoded, problem, warning } = decodeBody(stored, headers, info);
  const arriving = exchange.state === 'pending';
  return {
    bytes,
    headers,
    target: exchange.request.target,
    side: part === 'request' || part === 'forwarded' ? 'request' : 'response',
    partial: exchange.state !== 'done' || info?.missing !== undefined || problem !== undefined,
    codings: decoded && !info?.decoded ? contentCodings(headers) : [],
    warning: arriving && problem === 'cut' ? undefined : warning,
  };
}

function readMessage(reader: CaptureReader, exchange: Exchange, index: number): Omit<BodySource, 'revision'> {
  const [message] = reader.messages(exchange.id, index, 1);
  if (!message) throw new UserError('This message is not in the capture.', 'not-found');
  const isText = message.type === 'text' || message.type === 'event';
  return {
    bytes: asBuffer(message.data),
    headers: isText ? [['Content-Type', 'text/plain; charset=utf-8']] : [],
    target: `/message-${index + 1}`,
    side: message.from === 'client' ? 'request' : 'response',
    partial: message.data.length < message.size,
  };
}

export type Form = Omit<TextRef, 'body'>;

/** A decoded body with what has been worked out from it, so that each further window is cheap. */
export class OpenBody {
  #tree?: JsonTree;
  #multipart?: Multipart;
  #text?: { key: string; formatted: Promise<FormattedText>; rows?: TextRows };

  private constructor(readonly body: Body) {}

  static read(
    reader: CaptureReader,
    exchange: Exchange,
    { part, section = [], charset }: BodyRef,
    revision: string,
  ): OpenBody {
    let source = typeof part === 'number' ? readMessage(reader, exchange, part) : readBody(reader, exchange, part);
    for (const index of section) {
      const inner = readMultipart(source.bytes, source.headers).parts[index];
      if (!inner) throw new UserError(`The body has no part ${index + 1}.`, 'not-found');
      const isBase64 = headerValue(inner.headers, 'content-transfer-encoding')?.toLowerCase() === 'base64';
      const bytes = isBase64 ? Buffer.from(inner.bytes.toString('latin1'), 'base64') : inner.bytes;
      const codings = isBase64 ? ['base64'] : [];
      source = { ...source, headers: inner.headers, bytes, codings, target: `/part-${index + 1}`, warning: undefined };
    }
    return new OpenBody(identify({ ...source, revision }, charset));
  }

  get tree(): JsonTree {
    this.#tree ??= new JsonTree(utf8Of(this.body));
    return this.#tree;
  }

  get multipart(): Multipart {
    this.#multipart ??= readMultipart(this.body.bytes, this.body.headers);
    return this.#multipart;
  }

  text(form: Form, protos: ProtoFile[]): Promise<FormattedText> {
    return this.#textIn(form, protos).formatted;
  }

  async rows(form: Form, protos: ProtoFile[]): Promise<TextRows> {
    const text = this.#textIn(form, protos);
    const { bytes } = await text.formatted;
    text.rows ??= new TextRows(bytes);
    return text.rows;
  }

  #textIn({ form, messageType }: Form, protos: ProtoFile[]): { formatted: Promise<FormattedText>; rows?: TextRows } {
    const key = form === 'protobuf' ? JSON.stringify([messageType, protos]) : form;
    if (this.#text?.key !== key) this.#text = { key, formatted: this.#render({ form, messageType }, protos) };
    return this.#text;
  }

  async #render({ form, messageType }: Form, protos: ProtoFile[]): Promise<FormattedText> {
    if (form === 'source') return { bytes: utf8Of(this.body) };
    if (form === 'pretty') return prettify(this.body);
    const { describeProtobuf } = await import('./protobuf/describe.ts');
    return describeProtobuf(this.body, protos, messageType);
  }
}

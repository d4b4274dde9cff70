import type { BodyRef, TextRef } from '../../../src-shared/api/details.ts';
import type { Exchange } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { type Body, type BodySource, identify, utf8Of } from '../decode/body.ts';
import { type Multipart, readMultipart } from '../decode/multipart.ts';
import { bodySource, messageSource, partSource, storedPart } from '../decode/stored-body.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { JsonTree } from './json-tree.ts';
import { type FormattedText, prettify } from './prettify.ts';
import type { ProtoFile } from './protobuf/schema.ts';
import { TextRows } from './text-rows.ts';

export function exchangeIn(reader: CaptureReader, id: number): Exchange {
  const exchange = reader.exchange(id);
  if (!exchange) throw new UserError('This exchange is no longer in the capture.', 'not-found');
  return exchange;
}

function readSource(reader: CaptureReader, exchange: Exchange, part: BodyRef['part']): BodySource {
  if (typeof part !== 'number') {
    const stored = storedPart(exchange, part);
    return bodySource(exchange, part, reader.wholeBody(exchange.id, stored, exchange.bodies[stored]?.stored ?? 0));
  }
  const [message] = reader.messages(exchange.id, part, 1);
  if (!message) throw new UserError('This message is not in the capture.', 'not-found');
  return messageSource(message, part);
}

export type Form = Omit<TextRef, 'body'>;

/** A decoded body with what has been worked out from it, so that each further window is cheap. */
export class OpenBody {
  #tree?: JsonTree;
  #multipart?: Multipart;
  #text?: { key: string; formatted: Promise<FormattedText>; rows?: TextRows };

  private constructor(
    readonly body: Body,
    readonly revision: string,
  ) {}

  static read(
    reader: CaptureReader,
    exchange: Exchange,
    { part, section = [], charset }: BodyRef,
    revision: string,
  ): OpenBody {
    let source = readSource(reader, exchange, part);
    for (const index of section) {
      const inner = readMultipart(source.bytes, source.headers).parts[index];
      if (!inner) throw new UserError(`The body has no part ${index + 1}.`, 'not-found');
      source = partSource(source, inner, index);
    }
    return new OpenBody(identify(source, charset), revision);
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

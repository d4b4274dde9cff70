import type { BodyRef, BodySummary, TextRef } from '../../../src-shared/api/details.ts';
import type { Exchange } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { type Body, type BodySource, identify, jsonOf, summarize, utf8Of } from '../decode/body.ts';
import type { Assembled } from '../decode/models/replies.ts';
import { type Multipart, readMultipart } from '../decode/multipart.ts';
import { packetAt } from '../decode/protocols/packets.ts';
import { protocolOf, readPacket } from '../decode/protocols/protocols.ts';
import { bodySource, messageSource, partSource, storedPart } from '../decode/stored-body.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { JsonPathIndex } from './json-path.ts';
import { JsonTree } from './json-tree.ts';
import { type ModelBody, readModelBody } from './model-view.ts';
import { type FormattedText, prettify } from './prettify.ts';
import type { ProtoFile } from './protobuf/schema.ts';
import { TextRows } from './text-rows.ts';

export function exchangeIn(reader: CaptureReader, id: number): Exchange {
  const exchange = reader.exchange(id);
  if (!exchange) throw new UserError('This exchange is no longer in the capture.', 'not-found');
  return exchange;
}

function readSource(reader: CaptureReader, exchange: Exchange, { part, packet }: BodyRef): BodySource {
  if (typeof part !== 'number') {
    const stored = storedPart(exchange, part);
    return bodySource(exchange, part, reader.wholeBody(exchange.id, stored, exchange.bodies[stored]?.stored ?? 0));
  }
  const protocol = packet === undefined ? undefined : protocolOf(exchange, reader.messages(exchange.id));
  const message = packetAt(reader.messages(exchange.id, part), packet ?? 0, protocol);
  if (!message) throw new UserError('This message is not in the capture.', 'not-found');
  const { named, problem } = readPacket(message, protocol);
  return { ...messageSource(message, part, named), warning: problem };
}

export type Form = Omit<TextRef, 'body'>;

/** A decoded body with what has been worked out from it, so that each further window is cheap. */
export class OpenBody {
  #tree?: JsonTree;
  #multipart?: Multipart;
  #model?: { found?: ModelBody };
  #arriving = false;
  /** A model's reply as far as an earlier revision assembled it. */
  #earlier?: Assembled;
  #paths?: JsonPathIndex;
  #selected?: { path: string; open: OpenBody };
  #text?: { key: string; formatted: Promise<FormattedText>; rows?: TextRows };

  private constructor(
    readonly body: Body,
    readonly revision: string,
    private readonly query?: Pick<BodySummary, 'matches' | 'pathError'>,
  ) {}

  /** `previous` is an earlier revision of the same body, which is not to be used afterwards. */
  static read(
    reader: CaptureReader,
    exchange: Exchange,
    ref: BodyRef,
    revision: string,
    previous?: OpenBody,
  ): OpenBody {
    const { section = [], charset } = ref;
    let source = readSource(reader, exchange, ref);
    for (const index of section) {
      const inner = readMultipart(source.bytes, source.headers).parts[index];
      if (!inner) throw new UserError(`The body has no part ${index + 1}.`, 'not-found');
      source = partSource(source, inner, index);
    }
    const open = new OpenBody(identify(source, charset), revision);
    open.#arriving = exchange.state === 'pending' && typeof ref.part !== 'number';
    if (previous) open.#earlier = previous.#model?.found?.assembled ?? previous.#earlier;
    return open;
  }

  get summary(): BodySummary {
    return { ...summarize(this.body, this.revision), ...this.query, model: this.model && this.body.side };
  }

  get model(): ModelBody | undefined {
    this.#model ??= { found: readModelBody(this.body, this.#arriving, this.#earlier) };
    this.#earlier = undefined;
    return this.#model.found;
  }

  /** What a JSONPath matches, as a body. If the path cannot be run, the whole body with the reason. */
  select(path: string): OpenBody {
    if (this.#selected?.path !== path) this.#selected = { path, open: this.#select(path) };
    return this.#selected.open;
  }

  #select(path: string): OpenBody {
    const revision = `${this.revision} ${path}`;
    try {
      this.#paths ??= new JsonPathIndex(jsonOf(this.body));
      const { json, count } = this.#paths.select(path);
      const { side } = this.body;
      const headers = [['Content-Type', 'application/json; charset=utf-8']] as const;
      const matches = identify({ bytes: json, headers, target: '/matches', side, partial: false });
      return new OpenBody(matches, revision, { matches: count });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return new OpenBody(this.body, revision, { pathError: error.message });
    }
  }

  get tree(): JsonTree {
    this.#tree ??= new JsonTree(jsonOf(this.body));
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

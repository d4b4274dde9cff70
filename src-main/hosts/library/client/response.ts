import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type Exchange, type Header, headerValues } from '../../../../src-shared/model/index.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { type HeaderInput, headersFrom } from '../../../traffic/client/header-input.ts';

export interface ResponseParts {
  status: number;
  statusText?: string;
  headers?: HeaderInput;
  body?: string | Uint8Array | AsyncIterable<Uint8Array>;
  exchanges?: readonly Exchange[];
}

/** A response, whose body is read as bytes, text, JSON or a stream. An interceptor can make one of its own. */
export class ClientResponse {
  readonly status: number;
  readonly statusText: string;
  /** In wire order, as they were spelled, repeats included. */
  readonly headers: readonly Header[];
  /** One for each redirect, challenge and retry, and the last for this response: heads, timings and notes. */
  readonly exchanges: readonly Exchange[];
  #unread: AsyncIterable<Uint8Array> | undefined;
  #bytes: Promise<Buffer> | undefined;

  constructor({ status, statusText = '', headers, body = '', exchanges = [] }: ResponseParts) {
    this.status = status;
    this.statusText = statusText;
    this.headers = headersFrom(headers);
    this.exchanges = exchanges;
    if (typeof body === 'string' || body instanceof Uint8Array) this.#bytes = Promise.resolve(Buffer.from(body));
    else this.#unread = body;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** Where it came from, after any redirects. Empty if an interceptor answered. */
  get url(): string {
    return this.exchanges.at(-1)?.url ?? '';
  }

  /** The first value of a header, whatever its letter case. */
  header(name: string): string | undefined {
    return headerValues(this.headers, name.toLowerCase())[0];
  }

  /** The whole body. Like `text` and `json`, it can be called again. */
  async bytes(): Promise<Buffer> {
    this.#bytes ??= buffer(this.#take());
    return this.#bytes;
  }

  /** Decoded by the byte-order mark, the `Content-Type` or the document; else as UTF-8 if valid, or Latin-1. */
  async text(): Promise<string> {
    const [bytes, { decodeText }] = await Promise.all([this.bytes(), import('../../../wire/content/charset.ts')]);
    return decodeText(bytes, { contentType: this.header('content-type') }).text;
  }

  async json<Value = unknown>(): Promise<Value> {
    const text = await this.text();
    try {
      return JSON.parse(text);
    } catch (cause) {
      throw new UserError(`The response is not JSON: ${messageOf(cause)}`, 'bad-json', { cause });
    }
  }

  /** The body as it arrives, held in no buffer. Destroying the stream cancels the rest. */
  stream(): Readable {
    const source = this.#bytes ? [this.#bytes] : this.#take();
    return source instanceof Readable ? source : Readable.from(source, { objectMode: false });
  }

  #take(): AsyncIterable<Uint8Array> {
    const unread = this.#unread;
    if (!unread) throw new UserError('The body has already been taken as a stream.');
    this.#unread = undefined;
    return unread;
  }
}

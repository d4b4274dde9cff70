import { randomUUID } from 'node:crypto';
import { JsonDocument, TOP } from '../../../../src-shared/json/document.ts';
import { headerValue, readable, urlOf } from '../../../../src-shared/model/index.ts';
import { percentDecoded } from '../../../../src-shared/request-url.ts';
import type { Placeholder } from '../../../../src-shared/rules/template.ts';
import type { Request } from '../../../exchange/request.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { readRequest, textOf } from '../messages/whole-body.ts';
import { childrenAt } from '../work/edit-json.ts';

/** What a placeholder stands for. `json` is how it was written, where it is a JSON field. */
export interface Value {
  text: string;
  json?: string;
}

/** Text whose JSON is parsed once, and only if a field of it is asked for. */
class Content {
  #document: JsonDocument | undefined;

  constructor(readonly text: string) {}

  field({ path }: Extract<Placeholder, { kind: 'json' }>): Value | undefined {
    // Socket.IO puts a packet's type in front of its JSON.
    this.#document ??= new JsonDocument(Buffer.from(this.text.replace(/^\d+(?=[[{])/, '')));
    const document = this.#document;
    let [node] = document.faultAt === undefined ? document.children(TOP) : [];
    for (const segment of path) node = node === undefined ? node : childrenAt(document, node, segment).at(-1);
    if (node === undefined) return undefined;
    const json = document.source(node);
    return { text: document.string(node) ?? json, json };
  }
}

/** What the templates of one exchange are filled from. */
export class TemplateValues {
  private constructor(
    readonly applied: AppliedRule,
    private readonly head: Request['head'],
    private readonly counter: number,
    private readonly contents: { request?: Content; message?: Content },
  ) {}

  /** Reads the request's body only if one of the `placeholders` needs it. */
  static async of(
    request: Request,
    applied: AppliedRule,
    placeholders: readonly Placeholder[],
    counter: number,
  ): Promise<TemplateValues> {
    const wanted = placeholders.some(
      (one) => one.kind === 'request.body' || (one.kind === 'json' && one.of === 'request'),
    );
    const gone = { why: 'it had already gone to the origin' };
    const body = wanted ? (request.body?.piped ? gone : await readRequest(request)) : undefined;
    if (body && 'why' in body) applied.skip(`did not read the request's body, since ${body.why}`);
    const content = body && 'bytes' in body ? new Content(textOf(body) ?? '') : undefined;
    return new TemplateValues(applied, request.head, counter, { request: content });
  }

  /** The values for a reply to this WebSocket message. */
  withMessage(data: Uint8Array): TemplateValues {
    const message = new Content(asBuffer(data).toString());
    return new TemplateValues(this.applied, this.head, this.counter, { ...this.contents, message });
  }

  get(placeholder: Placeholder): Value | undefined {
    if (placeholder.kind === 'json') return this.contents[placeholder.of]?.field(placeholder);
    const text = this.#text(placeholder);
    return text === undefined ? undefined : { text };
  }

  #text(placeholder: Exclude<Placeholder, { kind: 'json' }>): string | undefined {
    const { head } = this;
    const [path = '', query] = readable(head.target).split(/\?(.*)/s);
    switch (placeholder.kind) {
      case 'request.method':
        return head.method;
      case 'request.url':
        return urlOf(head);
      case 'request.host':
        return readable(head.authority);
      case 'request.path':
        return path;
      case 'segment':
        return path.split('/').slice(1).map(percentDecoded).at(placeholder.index);
      case 'query':
        return new URLSearchParams(query).get(placeholder.name) ?? undefined;
      case 'header': {
        const name = placeholder.name.toLowerCase();
        const value = headerValue(head.headers, name) ?? (name === 'host' ? head.authority : undefined);
        return value && readable(value);
      }
      case 'request.body':
        return this.contents.request?.text;
      case 'message':
        return this.contents.message?.text;
      case 'uuid':
        return randomUUID();
      case 'counter':
        return String(this.counter);
      case 'now':
        return new Date().toISOString();
      case 'timestamp':
        return String(Date.now());
      case 'timestampSeconds':
        return String(Math.floor(Date.now() / 1000));
    }
  }
}

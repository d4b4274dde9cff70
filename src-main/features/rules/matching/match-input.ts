import { type Filter, type Need, Subject, termsOf } from '../../../../src-shared/filter/index.ts';
import { mediaType } from '../../../../src-shared/model/index.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import { contentCodings } from '../../../wire/content/index.ts';
import {
  MAX_BODY_BYTES,
  readRequest,
  readResponse,
  SMALL_BYTES,
  type Unread,
  type Whole,
} from '../messages/whole-body.ts';
import type { Services } from '../step.ts';
import { bodyTexts } from '../work/body-texts.ts';

/** `body:x` that already holds of the request needs no response, as long as nothing is negated. */
function holdsOfRequestAlone({ root }: Filter): boolean {
  const positive = (node: Filter['root']): boolean =>
    node.type !== 'not' && (!('children' in node) || node.children.every(positive));
  const settled = /^(?:body|method|url|host|path|query|scheme|client|operation|req\..*)$/;
  return positive(root) && termsOf(root).every((term) => term.type === 'key' && settled.test(term.key));
}

/** Only a GraphQL operation's name is wanted of the body, and this request cannot have one there. */
function bodyIsIrrelevant({ root }: Filter, { head }: Request): boolean {
  const readsBody = termsOf(root).some(
    (term) => term.type === 'key' && /^(?:req\.body|req\.size|body)$/.test(term.key),
  );
  return !readsBody && (head.method !== 'POST' || !/(?:json|graphql)$/.test(mediaType(head.headers)));
}

/** A body that is larger than this, or compressed, is decoded in a worker. */
const INLINE_BYTES = 16 * 1024;

/**
 * What rules' filters are matched against: the request as the client sent it, and the response before any rule edits it.
 * A body is read only once a filter's verdict turns on it.
 */
export class MatchInput {
  readonly #have: Partial<Record<Need, boolean>> = {};
  readonly #texts: { request?: string[]; response?: string[] } = {};
  readonly #bodies: { request?: Whole | Unread; response?: Whole | Unread } = {};
  subject: Subject;

  constructor(
    private readonly live: Request['live'],
    private readonly services: Services,
  ) {
    this.subject = new Subject(live.exchange, (part) => this.#texts[part]);
  }

  /** The verdict on the request, or nothing if it has to wait for the response. */
  onRequest(filter: Filter, request: Request): boolean | undefined | Promise<boolean | undefined> {
    const verdict = filter.decide(this.subject, this.#have);
    if (verdict !== undefined || !filter.needs.requestBody) return verdict;
    if (bodyIsIrrelevant(filter, request)) return filter.decide(this.subject, { requestBody: true });
    return this.#take('request', () => readRequest(request)).then((read) => {
      if (!read) return false;
      this.#have.requestBody = true;
      const known = filter.decide(this.subject, this.#have);
      return known ?? ((holdsOfRequestAlone(filter) && filter.test(this.subject)) || undefined);
    });
  }

  async onResponse(filter: Filter, response: Response): Promise<boolean> {
    if (!this.#have.response) {
      this.subject = new Subject({ ...this.live.exchange, response: response.head }, (part) => this.#texts[part]);
      Object.assign(this.#have, { requestBody: true, response: true });
    }
    const verdict = filter.decide(this.subject, this.#have);
    if (verdict !== undefined) return verdict;
    return (await this.#take('response', () => readResponse(response, this.live))) && filter.test(this.subject);
  }

  async #take(part: 'request' | 'response', read: () => Promise<Whole | Unread>): Promise<boolean> {
    this.#bodies[part] ??= await read();
    const body = this.#bodies[part];
    if ('bytes' in body) this.#texts[part] ??= await this.#textsOf(body, part);
    else {
      const message = `Rules that match on the ${part}'s body were passed over, since ${body.why}.`;
      this.live.note({ code: 'rule-skipped', message });
    }
    return 'bytes' in body;
  }

  #textsOf({ bytes, headers }: Whole, side: 'request' | 'response'): string[] | Promise<string[]> {
    const { exchange, signal } = this.live;
    const body = { bytes, headers, side, target: exchange.request.target, limit: MAX_BODY_BYTES };
    if (bytes.length <= INLINE_BYTES && contentCodings(headers).length === 0) return bodyTexts(body);
    const pool = this.services[bytes.length > SMALL_BYTES ? 'largeBodyWorkers' : 'workers'];
    return pool.run((thread) => thread.call('bodyTexts', body), signal);
  }
}

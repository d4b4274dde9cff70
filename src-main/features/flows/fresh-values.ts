import { type ByteString, type Exchange, hostOf, onWire } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { NamedResponse } from '../../capture/formats/collections/response-values.ts';
import { mapCarried } from '../../capture/values/carried.ts';
import { type Given, givenValues, isCookie, valueAt } from '../../capture/values/given.ts';
import type { Link } from '../../capture/values/links.ts';
import { MAX_LINKED_BYTES, type RequestText } from '../../capture/values/message-text.ts';
import { type Flow, linksBy } from './plan.ts';

const inAnyItem = (source: string): string => source.replace(/\[\d+\]/g, '[*]');

/** The values that a replay's responses have given in the place of the recorded ones. */
export class FreshValues {
  readonly #from: Map<number, Link[]>;
  readonly #to: Map<number, Link[]>;
  readonly #changesData: Set<number>;
  readonly #values = new Map<Link, ByteString | undefined>();
  /** The cookies that each host last set, since a server may renew one at another step than in the recording. */
  readonly #cookies = new Map<string, Map<string, Given>>();

  constructor({ steps, links }: Flow) {
    this.#from = linksBy(links, 'from');
    this.#to = linksBy(links, 'to');
    this.#changesData = new Set(steps.filter((step) => step.changesData).map(({ id }) => id));
  }

  /** Takes the values from the new response to a recorded request. */
  take({ id, request }: Exchange, { headers, body }: NamedResponse): void {
    const links = this.#from.get(id) ?? [];
    const needsBody = !links.every(isCookie);
    const values = givenValues({ headers, body: needsBody ? onWire(body.slice(0, MAX_LINKED_BYTES)) : '' });
    const jar = this.#cookies.get(hostOf(request)) ?? new Map<string, Given>();
    this.#cookies.set(hostOf(request), jar);
    const cookies = values.filter(isCookie);
    for (const { name } of cookies) jar.delete(`cookies.${name} | decoded`);
    for (const cookie of cookies) jar.set(cookie.source, cookie);
    for (const link of links)
      this.#values.set(link, link.item ? this.#inList(link, values) : valueAt(values, link.source)?.value);
  }

  /** A list may have changed its order. Another item is never put into a request that changes data. */
  #inList({ source, value, item, to }: Link, values: readonly Given[]): ByteString | undefined {
    const column = values.filter((one) => inAnyItem(one.source) === inAnyItem(source));
    if (column.some((one) => one.value === value)) return value;
    const alike = column.filter((one) => item?.label !== undefined && one.item?.label === item.label);
    if (alike.length === 1) return alike[0]?.value;
    const isSole = item?.only && item.label === undefined && column.length === 1;
    return this.#changesData.has(to) && !isSole ? undefined : valueAt(column, source)?.value;
  }

  /** A recorded request with the fresh values in it. It throws if a response did not give one. */
  fill(id: number, request: RequestText): RequestText {
    const links = new Map(this.#to.get(id)?.map((link) => [`${link.place}\n${link.value}`, link]));
    if (links.size === 0) return request;
    return mapCarried(request, ({ place, value, wrappings }) => {
      const link = links.get(`${place}\n${value}`);
      const fresh = link && this.#valueOf(link);
      const breaksOut = place.startsWith('cookie ') ? /[\r\n\0;]/ : /[\r\n\0]/;
      if (link && fresh !== value && wrappings.length === 0 && breaksOut.test(fresh ?? ''))
        throw new UserError(
          `Not sent: the new ${link.source} of #${link.from} has a character that its ${place} cannot hold.`,
        );
      return fresh;
    });
  }

  #valueOf(link: Link): ByteString {
    const { from, source, place, host, value, item } = link;
    // A server need not set a cookie again, as when the client still has one that is good.
    if (isCookie(link)) return valueAt([...(this.#cookies.get(host)?.values() ?? [])], source)?.value ?? value;
    const fresh = this.#values.get(link);
    if (fresh !== undefined) return fresh;
    // Only a server's logs read the referrer.
    if (/^referer /i.test(place)) return value;
    const lack = !this.#values.has(link)
      ? 'got no response'
      : item
        ? 'no longer lists that item'
        : 'did not give it this time';
    throw new UserError(`Not sent: its ${place} needs ${source} from #${from}, which ${lack}.`, 'unknown-variable');
  }

  hasLinks(id: number): boolean {
    return this.#to.has(id);
  }
}

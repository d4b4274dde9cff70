import { type ByteString, type Exchange, hostOf } from '../../../src-shared/model/index.ts';
import { type Carried, mapCarried } from './carried.ts';
import { type Given, givenValues, isCookie } from './given.ts';
import type { RequestText, ResponseText } from './message-text.ts';
import { isDate, isPeculiar, isRandom, nounsIn, type Role, roleOf, wordsIn } from './shapes.ts';

/** A value that one exchange's response gave and a later one's request carried. */
export interface Link extends Pick<Given, 'value' | 'source' | 'item'>, Pick<Carried, 'place'> {
  from: number;
  to: number;
  /** The host that gave it. */
  host: string;
}

/** A given value, with what is known of its meaning. */
interface Offer extends Given {
  from: number;
  host: string;
  role?: Role;
  random: boolean;
  /** What it is the id of. */
  nouns: string[];
  /** Its request changed data, so the value may well be new. */
  made: boolean;
}

/** A carried value, likewise. */
interface Use extends Pick<Carried, 'kind' | 'name'> {
  role?: Role;
  nouns: string[];
}

/** The oldest are forgotten first, which bounds the memory that a long capture takes. */
const MAX_VALUES = 200_000;
const MAX_PER_VALUE = 16;
const MAX_KEPT_LENGTH = 256 * 1024;
/** From this length, an id is not likely to equal that of some other kind of thing. */
const DISTINCT_ID = 6;
const NO_VALUE = /^(?:0|-1|true|false|null|none|undefined|deleted|bearer)$/i;

export const changesData = (method: string): boolean => !/^(?:GET|HEAD|OPTIONS|TRACE)$/.test(method);

const sameName = (a: string, b: string): boolean => wordsIn(a).join('') === wordsIn(b).join('');
const firstOf = (...lists: string[][]): string[] => lists.find((list) => list.length > 0) ?? [];

/** What a request's path is about: its last segment that is a word. */
const subjectOf = (target: string): string[] =>
  firstOf(
    ...(target.split('?', 1)[0] ?? '')
      .split('/')
      .reverse()
      .map((one) => (/\d/.test(one) ? [] : nounsIn(one))),
  );

/** Whether a request has a value because a response gave it, and not by chance. */
function agrees(offer: Offer, use: Use): boolean {
  const { value, role } = offer;
  if (isCookie(offer) && use.kind === 'cookie') return offer.name === use.name;
  if (offer.random) return true;
  if (use.kind === 'part' || NO_VALUE.test(value) || isDate(value)) return false;
  if (role === 'token' && isPeculiar(value)) return true;
  if (role !== 'id') {
    if (role === undefined) return isOneTimeCode(offer) && sameName(offer.name, use.name);
    return use.role === role || sameName(offer.name, use.name) || (role === 'token' && use.name === 'password');
  }
  if (!/\d/.test(value) && !offer.made && !isPeculiar(value)) return false;
  const sameThing = offer.nouns.some((noun) => use.nouns.includes(noun));
  const isDistinct = (value.length >= DISTINCT_ID && /\d/.test(value)) || isPeculiar(value);
  if (use.kind === 'segment' || use.role === 'id') return sameThing || isDistinct;
  // A field may be named for the thing alone, as `order`, but `order_count` is not its id.
  return (sameThing && wordsIn(use.name).length === 1) || /^\d{15,}$/.test(value);
}

/** OAuth's code, however short, or what a form hands back to its server. */
const isOneTimeCode = ({ name, source, value }: Given): boolean =>
  (/^(?:code|state)$/.test(name) && source.includes(' | query ')) ||
  (/^(?:inputs|forms)\./.test(source) && isPeculiar(value));

/** A token is current as it was last given. An id comes from what made it, or else from where it was first seen. */
function best(offers: Offer[], use: Use): Offer | undefined {
  const rank = (offer: Offer): number[] => [
    Number(isCookie(offer) === (use.kind === 'cookie')),
    Number(offer.nouns.some((noun) => use.nouns.includes(noun))),
    Number(!offer.item),
    offer.role === 'token' || isCookie(offer) || (offer.made && !offer.random) ? offer.from : -offer.from,
    Number(sameName(offer.name, use.name)),
  ];
  const differences = (a: number[], b: number[]): number => b.map((one, at) => one - (a[at] ?? 0)).find(Boolean) ?? 0;
  return offers.sort((a, b) => differences(rank(a), rank(b)))[0];
}

function remember<Item>(map: Map<ByteString, Item[]>, value: ByteString, item: Item): void {
  const items = map.get(value);
  if (items && items.push(item) > MAX_PER_VALUE) items.splice(1, 1);
  if (items || value.length > MAX_KEPT_LENGTH) return;
  if (map.size >= MAX_VALUES) for (const old of [...map.keys()].slice(0, MAX_VALUES / 4)) map.delete(old);
  map.set(copyOf(value), [item]);
}

/** A slice would keep its whole body alive. */
const copyOf = (value: ByteString): ByteString => Buffer.from(value, 'latin1').toString('latin1');

/** Finds the links of a flow, when it is given the exchanges in order. A wrong link is worse than a missed one. */
export class Linker {
  readonly #offers = new Map<ByteString, Offer[]>();
  /** What clients sent before any response gave it. A response that holds such a value only repeats it. */
  readonly #clientsOwn = new Map<ByteString, Use[]>();

  /** Gives the links that end in this exchange. */
  add(exchange: Exchange, request: RequestText, response: ResponseText): Link[] {
    const links = new Map<string, Link>();
    const subject = subjectOf(request.target);
    const queried = /^\s*\[?\{.*?"query"\s*:\s*"[^{"]*\{(?:\s|\\n)*(\w+)/s.exec(request.body.slice(0, 4096))?.[1] ?? '';
    const used: [ByteString, Use][] = [];
    mapCarried(request, ({ value, place, kind, name, owner = '' }) => {
      const role = kind === 'segment' ? undefined : roleOf(name);
      const nouns = firstOf(nounsIn(name), nounsIn(owner), nounsIn(queried), kind === 'segment' ? [] : subject);
      const use = { kind, name, role, nouns };
      const offer = best(this.#offers.get(value)?.filter((one) => agrees(one, use)) ?? [], use);
      if (!offer) return void used.push([value, use]);
      const { from, host, source, item } = offer;
      links.set(`${place}\n${value}`, { from, to: exchange.id, host, source, item, place, value: offer.value });
      return value;
    });
    for (const [value, use] of used) remember(this.#clientsOwn, value, use);
    this.#offer(exchange, response, subject, [...links.values()], queried !== '');
    return [...links.values()];
  }

  #offer(
    { id, request }: Exchange,
    response: ResponseText,
    subject: string[],
    links: Link[],
    isGraphql: boolean,
  ): void {
    const [host, made] = [hostOf(request), changesData(request.method)];
    const carried = new Set(links.map(({ value }) => value));
    for (const given of givenValues(response)) {
      const { value, name, owner = '' } = given;
      // A list of one, in answer to a change, is the thing that was made.
      const item = made && given.item?.only ? undefined : given.item;
      const [role, random] = [roleOf(name), isRandom(value)];
      if (!random && !role && !isCookie(given) && !isOneTimeCode(given)) continue;
      const isWrapper = !isGraphql && /^(?:items?|records?|rows?|list|content|entries)$/.test(owner);
      const nouns =
        role === 'id' ? firstOf(nounsIn(name), [...nounsIn(owner), ...(isWrapper ? subject : [])], subject) : [];
      const offer = { ...given, item, value: copyOf(value), from: id, host, role, random, nouns, made: made && !item };
      const repeats =
        this.#clientsOwn.get(value)?.some((use) => agrees(offer, use)) ||
        (carried.has(value) &&
          (role !== 'id' || this.#offers.get(value)?.some((one) => one.nouns.some((noun) => nouns.includes(noun)))));
      if (!repeats || (isCookie(given) && !given.source.includes(' | '))) remember(this.#offers, value, offer);
    }
  }
}

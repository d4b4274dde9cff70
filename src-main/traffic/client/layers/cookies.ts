import { headerValues, urlOf, withHeader } from '../../../../src-shared/model/index.ts';
import type { CookieJar } from '../cookies/jar.ts';
import { type Send, withHeaders } from '../outgoing.ts';

/** Adds the jar's cookies to each exchange, and fills it from each. A cookie that the request names itself wins. */
export function carryCookies(jar: CookieJar, send: Send): Send {
  return async (outgoing) => {
    const { headers } = outgoing.head;
    const url = urlOf(outgoing.head);
    const own = headerValues(headers, 'cookie');
    const nameOf = (pair: string): string | undefined => pair.split('=', 1)[0]?.trim();
    const named = new Set(own.flatMap((value) => value.split(';')).map(nameOf));
    const stored = jar.pairsFor(url).filter((pair) => !named.has(nameOf(pair)));
    const all = [...stored, ...own].join('; ');
    const reply = await send(stored.length ? withHeaders(outgoing, withHeader(headers, 'Cookie', all)) : outgoing);
    jar.receive(url, headerValues(reply.head.headers, 'set-cookie'));
    return reply;
  };
}

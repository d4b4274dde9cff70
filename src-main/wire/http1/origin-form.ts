import { type RequestHead, withoutHeaders } from '../../../src-shared/model/index.ts';

const PROXY_FIELD = /^proxy-(?:connection|authorization)[ \t]*:[^\n]*\n(?:[ \t][^\n]*\n)*/i;
const ANY_PROXY_FIELD = /\nproxy-/i;
const ABSOLUTE_TARGET = /^(\S+[ \t]+)[a-z]+:\/\/[^/?# \t]*\/?/i;

/**
 * A request addressed to a proxy, as its origin should get it: without the scheme and host in its target and without
 * the headers meant for the proxy. Every other byte stays.
 */
export function toOriginForm(head: RequestHead): RequestHead {
  let raw = head.raw?.replace(ABSOLUTE_TARGET, '$1/');
  if (raw && !ANY_PROXY_FIELD.test(raw)) return { ...head, raw };
  raw &&= raw
    .split(/(?<=\n)(?![ \t])/)
    .filter((field, index) => index === 0 || !PROXY_FIELD.test(field))
    .join('');
  return { ...head, raw, headers: withoutHeaders(head.headers, 'proxy-connection', 'proxy-authorization') };
}

import { type Endpoint, parseAuthority } from './model/index.ts';

/** Whether `text` is `pattern` with any run of characters for each `*`. It never backtracks. */
function matchesWildcards(pattern: string, text: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return pattern === text;
  let at = text.startsWith(first) ? first.length : -1;
  for (const part of rest) {
    const found = at < 0 ? -1 : text.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && at <= text.length - last.length && text.endsWith(last);
}

/** Whether a pattern such as `*.example.com` or `10.0.0.7:8443` covers an endpoint. With no port it covers them all. */
export function matchesHost(pattern: string, { host, port }: Endpoint): boolean {
  const wanted = parseAuthority(pattern, port) ?? { host: pattern, port };
  return wanted.port === port && matchesWildcards(wanted.host.toLowerCase(), host.toLowerCase().replace(/\.$/, ''));
}

/** Whether typed text is a pattern that some host could match. */
export function isHostPattern(text: string): boolean {
  if (/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(text)) return true;
  return /^(?:[\w*-]+(?:\.[\w*-]+)*\.?|\[[\da-f:.]+\])(?::\d+)?$/i.test(text) && parseAuthority(text, 1) !== undefined;
}

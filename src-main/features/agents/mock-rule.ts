import type { AgentMock } from '../../../src-shared/api/agents.ts';
import { filterTerm } from '../../../src-shared/filter/index.ts';
import { literalRegex } from '../../../src-shared/filter/text-match.ts';
import { DEFAULT_PORT, headerValue, parseAuthority, splitUrl } from '../../../src-shared/model/index.ts';
import { isJson } from '../../../src-shared/rules/fields.ts';
import { type Rule, ruleSchema } from '../../../src-shared/rules/index.ts';
import { describeInput } from '../../../src-shared/schema-issues.ts';
import { UserError } from '../../../src-shared/user-error.ts';

/** A wildcard for part of a segment would let an agent find a secret in a path, a character at a time. */
function pathTerm(target: string): string {
  if (!target.includes('*')) return filterTerm('path', '=', target);
  const segments = target.split('/');
  if (target.includes('?') || segments.some((segment) => segment !== '*' && segment.includes('*')))
    throw new UserError('A * stands for one whole path segment, as in /users/*/posts, in a URL without a query.');
  const patterns = segments.map((segment) =>
    segment === '*' ? '[^\\/?]+' : segment && literalRegex(segment, '').source,
  );
  return `path~/^${patterns.join('\\/')}$/`;
}

function matchOf({ url, method }: AgentMock): string {
  const address = splitUrl(url.replace(/#.*/s, ''));
  const origin = address && parseAuthority(address.authority, DEFAULT_PORT[address.scheme]);
  if (!address || !origin || origin.host.includes('*'))
    throw new UserError('Give an absolute URL with its host spelled out, as https://api.test/users/*.');
  if (url.includes('REDACTED'))
    throw new UserError('No request holds the word REDACTED. Put * for that path segment, or leave the query out.');
  return [
    ...(method ? [filterTerm('method', '=', method.toUpperCase())] : []),
    filterTerm('scheme', '=', address.scheme),
    filterTerm('host', '=', origin.host),
    filterTerm('port', '=', origin.port),
    pathTerm(address.target),
  ].join(' ');
}

export const describeMock = ({ method, url, status }: AgentMock): string =>
  `${method ? `${method.toUpperCase()} ` : ''}${url} with ${status}`;

/** The rule for an agent's mock. Its name says who added it. */
export function mockRule(mock: AgentMock, agent: string): Rule {
  const { status, body, times, delayMs } = mock;
  const headers = Object.entries(mock.headers);
  if (isJson(body) && !headerValue(headers, 'content-type')) headers.push(['Content-Type', 'application/json']);
  const checked = ruleSchema.safeParse({
    name: `Agent (${agent}): ${describeMock(mock)}`.replace(/\p{Cc}/gu, ' ').slice(0, 200),
    match: matchOf(mock),
    times,
    actions: [...(delayMs ? [{ type: 'delay', ms: delayMs }] : []), { type: 'respond', status, headers, body }],
  });
  if (checked.success) return checked.data;
  throw new UserError(describeInput(checked.error));
}

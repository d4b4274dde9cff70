import { expect, test } from 'vitest';
import { ruleSchema } from './index.ts';
import { findShadowing } from './shadowing.ts';

test.each([
  ['', 'path=/me', true],
  ['host=a.test', 'method=GET host=a.test:3000 path=/me', true],
  ['host=a.test', 'url=https://a.test/me', true],
  ['a.test', 'host=api.a.test', true],
  ['host=a.test or host=b.test', 'host=b.test -path:x', true],
  ['host=a.test method=POST', 'host=a.test', false],
  ['host=a.test:3000', 'host=a.test', false],
  ['host=a.test', 'host=a.test or path=/me', false],
  ['path:/me', '-path:/me', false],
])('passing %j through hides a mock of %j: %s', (earlier, match, hidden) => {
  const rule = (text, type, more = {}) => ruleSchema.parse({ match: text, actions: [{ type }], ...more });
  const harmless = [rule('', 'noCache'), rule('', 'block', { times: 1 }), rule('', 'block', { enabled: false })];
  expect(findShadowing(rule(match, 'respond'), [...harmless, rule(earlier, 'passThrough')])).toBe(hidden ? 3 : -1);
});

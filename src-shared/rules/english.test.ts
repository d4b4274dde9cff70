import { expect, test } from 'vitest';
import { describeRule, ruleSchema } from './index.ts';

test.each([
  [
    { match: 'method=get url=https://api.test/me', times: 1, actions: [{ type: 'respond', status: 401 }] },
    'For any GET request to https://api.test/me, answer with 401, once.',
  ],
  [
    { match: 'url~/reports/', actions: [{ type: 'fail' }] },
    'For any request where the URL matches /reports/, reset the connection.',
  ],
  [
    {
      match: 'host=api.test',
      actions: [
        { type: 'throttle', downKbps: 2000 },
        { type: 'mapRemote', to: 'http://localhost:3000' },
      ],
    },
    'For any request to api.test, slow the link to 2000 kbit/s down and send it to http://localhost:3000.',
  ],
  [
    { match: 'status>=500 -(path:health or req.header.x-probe:)', times: 3, actions: [{ type: 'delay', ms: 250 }] },
    'For any request where the status is at least 500 and (the path does not contain “health” and the request header x-probe is not present), delay it by 250 ms, 3 times.',
  ],
  [{ actions: [{ type: 'noCache' }] }, 'For every request, prevent caching.'],
])('says %j in English', (rule, sentence) => {
  expect(describeRule(ruleSchema.parse(rule))).toBe(sentence);
});

import type { RuleInput } from '../../src-shared/rules/index.ts';

/** What someone working on the demo's shop might have set up. */
export const DEMO_RULES: RuleInput[] = [
  { name: 'On the train', match: 'host:shop.test', actions: [{ type: 'throttle', preset: '3g' }] },
  {
    name: 'Everything sold out',
    match: 'path=/v1/products status=200',
    actions: [{ type: 'editJson', set: [['$.items[*].stock', 0]] }],
  },
  {
    name: 'Expired session',
    match: 'host=api.shop.test path:/v1/cart',
    times: 2,
    actions: [
      { type: 'respond', status: 401, headers: [['WWW-Authenticate', 'Bearer']], json: { error: 'token_expired' } },
    ],
  },
  { match: 'method=POST path=/v1/checkout', actions: [{ type: 'breakpoint' }] },
  {
    name: 'Local backend',
    enabled: false,
    match: 'host=api.shop.test',
    actions: [{ type: 'mapRemote', to: 'http://127.0.0.1:3000' }],
  },
  { name: 'Broken images', match: 'type=image', enabled: false, actions: [{ type: 'fail', how: 'cut' }] },
];

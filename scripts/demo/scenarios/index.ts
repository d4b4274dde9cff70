import { assistant } from './assistant.ts';
import { failures } from './failures.ts';
import { gadgets } from './gadgets.ts';
import { grpc } from './grpc.ts';
import { live } from './live.ts';
import { protocols } from './protocols.ts';
import { quietErrors } from './quiet-errors.ts';
import { shop } from './shop.ts';
import { signIn } from './sign-in.ts';
import { startup } from './startup.ts';
import { wasteful } from './wasteful.ts';
import { website } from './website.ts';

/** In the order that they are played. */
export const SCENARIOS = {
  shop,
  live,
  website,
  grpc,
  gadgets,
  failures,
  signIn,
  startup,
  wasteful,
  protocols,
  assistant,
  quietErrors,
};

export type ScenarioName = keyof typeof SCENARIOS;

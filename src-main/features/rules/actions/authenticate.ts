import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { Authenticator } from '../../../net/auth/authenticator.ts';
import { authenticateStage } from '../../../net/auth/stage.ts';
import type { Step } from '../step.ts';

export function authenticate({ username, password }: ActionOf<'authenticate'>): Step {
  const authenticator = Authenticator.of({ username, password });
  return { around: (request, next, applied) => authenticateStage(authenticator, applied.rule)(request, next) };
}

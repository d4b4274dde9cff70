import { CirclePause, Wand2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { isActive } from '../../src-shared/rules/index.ts';
import { showScreen } from '../app/navigation.ts';
import { Banner, Button } from '../ui/index.ts';
import { show, usePauses, useRules, useWaitingCount } from './store.ts';

/** A rule that was left on is the usual cause of traffic that makes no sense, so it stays in view. */
export function RulesInForce(): ReactNode {
  const state = useRules();
  const count = state?.rules.filter(({ rule }) => isActive(rule)).length ?? 0;
  if (count === 0 && !state?.strict) return null;
  return (
    <Button variant="ghost" icon={Wand2} title="Rules are in force" onClick={() => showScreen('rules')}>
      {state?.strict ? 'Strict' : formatCount(count, 'rule')}
    </Button>
  );
}

export function RulesBanner(): ReactNode {
  const waiting = useWaitingCount();
  const first = usePauses((pauses) => pauses?.find(({ gone }) => !gone));
  if (!first) return null;
  return (
    <Banner flush tone="warning" icon={CirclePause} actions={<Button onClick={() => show(first.id)}>Review</Button>}>
      {formatCount(waiting, 'exchange is', 'exchanges are')} paused at a breakpoint.
    </Banner>
  );
}

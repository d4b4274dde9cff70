import type { ReactNode } from 'react';
import { nameOfRule, type Rule } from '../../src-shared/rules/index.ts';
import { findShadowing } from '../../src-shared/rules/shadowing.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button } from '../ui/index.ts';
import { useRules } from './store.ts';

/** Warns that an earlier rule takes all that this one matches. */
export function ShadowNotice({ id, rule }: { id: string; rule: Rule }): ReactNode {
  const rules = useRules((state) => state?.rules) ?? [];
  const earlier = rules
    .slice(
      0,
      rules.findIndex((one) => one.id === id),
    )
    .map((one) => one.rule);
  const to = findShadowing(rule, earlier);
  const other = earlier[to];
  if (!other) return null;
  const move = <Button onClick={() => attempt(engine.call('rules.move', { id, to }))}>Move above it</Button>;
  return (
    <Banner tone="warning" actions={move}>
      This rule is never reached: “{nameOfRule(other)}” comes first, matches the same traffic, and ends the search.
    </Banner>
  );
}

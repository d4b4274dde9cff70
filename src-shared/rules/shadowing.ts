import { type FilterNode, parseFilter } from '../filter/index.ts';
import type { Action } from './actions.ts';
import { isActive, type Rule } from './rule.ts';

const alwaysEndsSearch = (action: Action): boolean =>
  ['respond', 'block', 'passThrough', 'mockEventStream'].includes(action.type) ||
  (action.type === 'mapLocal' && !action.fallThrough) ||
  (action.type === 'fail' && action.how !== 'cut') ||
  (action.type === 'throttle' && action.preset === 'offline');

const withoutPositions = (node: FilterNode): string =>
  JSON.stringify(node, (key, value) => (key === 'start' || key === 'end' ? undefined : value));

/** Whether all that `narrow` matches is sure to match `wide`. It may answer false where that is so. */
function implies(narrow: FilterNode, wide: FilterNode): boolean {
  if (wide.type === 'and') return wide.children.every((child) => implies(narrow, child));
  if (narrow.type === 'or') return narrow.children.every((child) => implies(child, wide));
  if (wide.type === 'or' && wide.children.some((child) => implies(narrow, child))) return true;
  if (narrow.type === 'and') return narrow.children.some((child) => implies(child, wide));
  if (narrow.type === 'key' && wide.type === 'key' && 'text' in narrow.test && 'text' in wide.test) {
    const [known, wanted] = [narrow.test.text.toLowerCase(), wide.test.text.toLowerCase()];
    const inUrl = wide.key === 'url' && (narrow.key === 'host' || narrow.key === 'path');
    const same = narrow.key === wide.key && narrow.header === wide.header;
    if (wide.test.op === 'contains' && (same || inUrl) && known.includes(wanted)) return true;
    if (wide.key === 'host' && narrow.test.op === 'equals' && (same || narrow.key === 'url')) {
      const authority = known.replace(/^\w+:\/\/|(?<=\w)\/.*/g, '');
      if (authority === wanted || authority.replace(/:\d+$/, '') === wanted) return true;
    }
  }
  return withoutPositions(narrow) === withoutPositions(wide);
}

/** The position of an earlier rule that is sure to end the search for everything that this one matches, or -1. */
export function findShadowing(rule: Rule, earlier: readonly Rule[]): number {
  const own = parseFilter(rule.match);
  return earlier.findIndex(
    (other) =>
      isActive(other) && !other.times && other.actions.some(alwaysEndsSearch) && implies(own, parseFilter(other.match)),
  );
}

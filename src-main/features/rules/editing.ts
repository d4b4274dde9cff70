import { isDeepStrictEqual } from 'node:util';
import type { Handlers } from '../../../src-shared/api/call.ts';
import type { ListedRule, rulesApi } from '../../../src-shared/api/rules.ts';
import { type RuleSet, risksOf } from '../../../src-shared/rules/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { writeVersioned } from '../../base/files/versioned-file.ts';
import type { LiveRule } from './live-rule.ts';
import { anchored, RULES_FORMAT, readRuleFile } from './rule-file.ts';
import type { RuleList } from './rule-list.ts';
import type { RuleSource } from './rule-source.ts';

type Editing = Pick<
  Handlers<typeof rulesApi>,
  'rules.save' | 'rules.remove' | 'rules.move' | 'rules.setStrict' | 'rules.import' | 'rules.export'
>;

export const listingOf = ({ ref, rule, problem }: LiveRule): ListedRule => ({ id: ref.id, rule, problem });

const behaviourOf = ({ rule: { match, times, actions } }: LiveRule): unknown => [match, times, actions];

/** The calls that change the list of rules, or write it out. */
export function editingHandlers(list: RuleList, source: RuleSource): Editing {
  const current = (): RuleSet => ({ strict: list.strict || undefined, rules: list.rules.map(({ rule }) => rule) });
  function commit(rules: readonly LiveRule[], strict?: boolean): void {
    list.put(rules, strict);
    source.save(current());
  }
  function find(id: string): LiveRule {
    const found = list.rules.find(({ ref }) => ref.id === id);
    if (!found) throw new UserError('That rule is no longer in the list.', 'not-found');
    return found;
  }
  const without = (id: string): LiveRule[] => list.rules.filter(({ ref }) => ref.id !== id);
  const inserted = (rules: readonly LiveRule[], live: LiveRule, at = rules.length): LiveRule[] => [
    ...rules.slice(0, at),
    live,
    ...rules.slice(at),
  ];

  return {
    async 'rules.save'({ id, rule, at }) {
      const live = list.compile(anchored(rule, process.cwd()), id);
      try {
        await live.ready;
        const old = id === undefined ? undefined : find(id);
        if (old && isDeepStrictEqual(behaviourOf(old), behaviourOf(live))) live.hits = old.hits;
        commit(old ? list.rules.map((one) => (one === old ? live : one)) : inserted(list.rules, live, at));
        return live.ref.id;
      } catch (error) {
        await live.close();
        throw live.problem ? new UserError(live.problem, 'bad-rule') : error;
      }
    },
    'rules.remove': ({ id }) => commit(without(id)),
    'rules.move': ({ id, to }) => commit(inserted(without(id), find(id), to)),
    'rules.setStrict': ({ strict }) => commit(list.rules, strict),
    'rules.import'({ path }) {
      const { rules, strict = false } = readRuleFile(path);
      const added = rules.map((rule) => list.compile({ ...rule, unreviewed: risksOf(rule).length > 0 || undefined }));
      commit([...list.rules, ...added]);
      return { added: added.map(listingOf), strict };
    },
    'rules.export': ({ path }) => writeVersioned(path, RULES_FORMAT, current()),
  };
}

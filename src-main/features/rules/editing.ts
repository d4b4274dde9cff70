import type { Handlers } from '../../../src-shared/api/call.ts';
import type { ListedRule, rulesApi } from '../../../src-shared/api/rules.ts';
import { type Rule, type RuleSet, risksOf, ruleLabel } from '../../../src-shared/rules/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { writeVersioned } from '../../base/files/versioned-file.ts';
import type { LiveRule } from './live-rule.ts';
import { anchored, RULES_FORMAT, readRuleFile } from './rule-file.ts';
import type { RuleList } from './rule-list.ts';
import type { RuleSource } from './rule-source.ts';

type Editing = Pick<
  Handlers<typeof rulesApi>,
  | 'rules.list'
  | 'rules.add'
  | 'rules.replace'
  | 'rules.save'
  | 'rules.remove'
  | 'rules.restore'
  | 'rules.move'
  | 'rules.setStrict'
  | 'rules.import'
  | 'rules.export'
>;

export const listingOf = ({ ref, rule, problem }: LiveRule): ListedRule => ({ id: ref.id, rule, problem });

const MAX_REMOVED = 50;

const behaviourOf = ({ match, times, actions }: Rule): string => JSON.stringify([match.trim(), times, actions]);

/** The calls that change the list of rules, or write it out. */
export function editingHandlers(list: RuleList, source: RuleSource, announce: () => void): Editing {
  const { temporary } = list;
  const current = (): RuleSet => ({
    strict: list.strict || undefined,
    rules: list.rules.flatMap(({ ref, rule }) => (temporary.has(ref.id) ? [] : [rule])),
  });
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

  const has = (id: string | undefined): boolean => list.rules.some(({ ref }) => ref.id === id);
  /** The id that each saved draft was given. */
  const savedDrafts = new Map<string, Promise<string | undefined>>();
  /** Rules that can be restored, by id, each with its position and the id of the rule after it. */
  const removed = new Map<string, { rule: Rule; at: number; next?: string }>();

  async function save(rule: Rule, id?: string, at?: number): Promise<string> {
    const live = list.compile(anchored(rule, process.cwd()), id);
    try {
      await live.ready;
      const old = id === undefined ? undefined : find(id);
      if (old && behaviourOf(old.rule) === behaviourOf(live.rule)) live.hits = old.hits;
      commit(old ? list.rules.map((one) => (one === old ? live : one)) : inserted(list.rules, live, at));
      return live.ref.id;
    } catch (error) {
      await live.close();
      throw live.problem ? new UserError(live.problem, 'bad-rule') : error;
    }
  }
  /** Compiles a rule that joins the list even if it cannot work, and is then listed with its problem. */
  function admit(rule: Rule, id?: string): LiveRule {
    const live = list.compile(rule, id);
    live.ready.catch(announce);
    return live;
  }

  return {
    'rules.list': () => ({
      rules: list.rules.map((live) => ({ ...listingOf(live), hits: live.hits, temporary: temporary.has(live.ref.id) })),
      strict: list.strict,
    }),
    async 'rules.add'({ rules, at, temporary: unsaved }) {
      const added = rules.map((rule) => list.compile(anchored(rule, process.cwd())));
      const ids = added.map(({ ref }) => ref.id);
      const failed = (await Promise.allSettled(added.map(({ ready }) => ready))).findIndex(
        ({ status }) => status === 'rejected',
      );
      if (failed >= 0) {
        await Promise.all(added.map((live) => live.close()));
        const label = ruleLabel(failed, rules[failed]?.name);
        throw new UserError(`Nothing was added, since ${label} cannot work. ${added[failed]?.problem}`, 'bad-rule');
      }
      if (unsaved) for (const id of ids) temporary.add(id);
      const place = at ?? list.rules.length;
      commit([...list.rules.slice(0, place), ...added, ...list.rules.slice(place)]);
      return { ids };
    },
    'rules.replace': async ({ id, rule }) => void (await save(rule, id)),
    'rules.save'({ id, rule, at, draft }) {
      if (id !== undefined) temporary.delete(id);
      if (draft === undefined || id !== undefined) return save(rule, id, at);
      const earlier = savedDrafts.get(draft) ?? Promise.resolve(undefined);
      const saving = earlier.then((savedId) => save(rule, has(savedId) ? savedId : undefined, at));
      savedDrafts.set(
        draft,
        saving.catch(() => earlier),
      );
      return saving;
    },
    'rules.remove'({ id }) {
      const at = list.rules.findIndex(({ ref }) => ref.id === id);
      const rule = list.rules[at]?.rule;
      if (rule) removed.set(id, { rule, at, next: list.rules[at + 1]?.ref.id });
      for (const oldest of [...removed.keys()].slice(0, -MAX_REMOVED)) removed.delete(oldest);
      commit(without(id));
      return { removed: rule !== undefined };
    },
    'rules.restore'({ id }) {
      if (has(id)) return;
      const entry = removed.get(id);
      if (!entry) throw new UserError('That rule can no longer be brought back.', 'not-found');
      const before = list.rules.findIndex(({ ref }) => ref.id === entry.next);
      commit(inserted(list.rules, admit(entry.rule, id), before < 0 ? entry.at : before));
      removed.delete(id);
    },
    'rules.move': ({ id, to }) => commit(inserted(without(id), find(id), to)),
    'rules.setStrict': ({ strict }) => commit(list.rules, strict),
    'rules.import'({ path, uploaded }) {
      const { rules, strict = false } = readRuleFile(path, uploaded ? process.cwd() : undefined);
      // Counted, since a file may well hold one expectation twice.
      const present = new Map<string, number>();
      for (const key of list.rules.map(({ rule }) => behaviourOf(rule))) present.set(key, (present.get(key) ?? 0) + 1);
      const fresh = rules.filter((rule) => {
        const left = present.get(behaviourOf(rule)) ?? 0;
        present.set(behaviourOf(rule), left - 1);
        return left <= 0;
      });
      const added = fresh.map((rule) => admit({ ...rule, unreviewed: risksOf(rule).length > 0 || undefined }));
      commit([...list.rules, ...added]);
      return { added: added.map(listingOf), duplicates: rules.length - fresh.length, strict };
    },
    'rules.export': ({ path }) => writeVersioned(path, RULES_FORMAT, current()),
  };
}

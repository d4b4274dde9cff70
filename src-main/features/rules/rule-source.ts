import { unwatchFile, watchFile } from 'node:fs';
import { join } from 'node:path';
import type { RulesState } from '../../../src-shared/api/rules.ts';
import { quoteOperatorWords } from '../../../src-shared/filter/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { type Rule, type RuleSet, ruleLabel } from '../../../src-shared/rules/index.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { contentOf } from '../../base/files/merge.ts';
import { readVersioned, VersionedFile } from '../../base/files/versioned-file.ts';
import type { LiveRule } from './live-rule.ts';
import { RULES_FORMAT, readRuleFile } from './rule-file.ts';
import type { RuleList } from './rule-list.ts';

/** Polling, unlike `fs.watch`, follows a file that an editor replaces, and works on shared folders. */
const POLL_MS = 150;
const SAVED_POLL_MS = 500;

/** Where the rules come from: the data folder, or the file of `--rules`. */
export interface RuleSource {
  readonly file?: RulesState['file'];
  /** Keeps an edit, if this source keeps any. */
  save(set: RuleSet): void;
  close(): Promise<void>;
}

/**
 * The list with these saved rules in it. One that is unchanged keeps its count, one that was edited in its place keeps
 * its id, and a temporary one keeps its position.
 */
function withSaved(list: RuleList, rules: readonly Rule[]): LiveRule[] {
  const before = list.rules.filter(({ ref }) => !list.temporary.has(ref.id));
  const spare = new Map(before.map((live) => [live, contentOf(live.rule)]));
  const take = (content: string | undefined): LiveRule | undefined => {
    for (const [live, its] of spare) if (its === content && spare.delete(live)) return live;
    return undefined;
  };
  const merged = rules
    .map((rule) => ({ rule, same: take(contentOf(rule)) }))
    .map(({ rule, same }, at) => {
      const edited = same || before.length !== rules.length ? undefined : before[at];
      return same ?? list.compile(rule, edited && spare.has(edited) ? edited.ref.id : undefined);
    });
  for (const [at, live] of list.rules.entries()) if (list.temporary.has(live.ref.id)) merged.splice(at, 0, live);
  return merged;
}

/** The rules of the data folder. What another Tapline saves there takes effect here too. */
export function savedRules(core: Core, list: RuleList, announce: () => void): RuleSource {
  const warn = (message: string): void => core.notify('warning', message);
  const path = join(core.options.dataDir, 'rules.json');
  const saved = new VersionedFile(path, RULES_FORMAT, warn);
  function apply({ rules, filterSyntax, strict = false }: RuleSet): void {
    const current = filterSyntax ? rules : rules.map((rule) => ({ ...rule, match: quoteOperatorWords(rule.match) }));
    const [before, after] = [list.rules, withSaved(list, current)];
    if (strict === list.strict && after.length === before.length && after.every((live, at) => live === before[at]))
      return;
    // A rule whose file has gone stays in the list with its problem, and must not keep Tapline from starting.
    list.put(after, strict);
    for (const [index, live] of after.entries()) {
      if (before.includes(live)) continue;
      live.ready.catch(() => {
        warn(`The saved ${ruleLabel(index, live.rule.name)} cannot work. ${live.problem}`);
        announce();
      });
    }
  }
  const onChange = (): void => {
    try {
      // `reload` would set aside a file that someone is half way through editing by hand.
      readVersioned(path, RULES_FORMAT);
    } catch {
      return;
    }
    try {
      apply(saved.reload());
    } catch (error) {
      warn(`The rules that were saved elsewhere are not in force here. ${messageOf(error)}`);
    }
  };
  apply(saved.value);
  watchFile(path, { interval: SAVED_POLL_MS, persistent: false }, onChange);
  return {
    save: (set) => saved.save({ ...set, filterSyntax: 2 }),
    close: async () => unwatchFile(path, onChange),
  };
}

export async function watchedRules(
  path: string,
  core: Core,
  list: RuleList,
  announce: () => void,
): Promise<RuleSource> {
  const file: NonNullable<RulesState['file']> = { path };
  const load = (): Promise<void> =>
    list.load(readRuleFile(path)).catch((error: unknown) => {
      if (codeOf(error) !== 'bad-rule') throw error;
      throw new UserError(`${path} cannot be used: ${messageOf(error)}`, 'damaged');
    });
  async function reload(): Promise<void> {
    try {
      await load();
      file.problem = undefined;
      core.notify('info', `Reloaded ${formatCount(list.rules.length, 'rule')} from ${path}.`);
    } catch (error) {
      file.problem = `${messageOf(error)} The earlier rules stay in force.`;
      core.notify('error', file.problem);
    }
    announce();
  }
  const onChange = (): void => {
    loading = loading.then(reload, () => {});
  };
  watchFile(path, { interval: POLL_MS, persistent: false }, onChange);
  let loading = Promise.resolve().then(load);
  try {
    await loading;
  } catch (error) {
    unwatchFile(path, onChange);
    throw error;
  }
  return {
    file,
    save() {},
    close() {
      unwatchFile(path, onChange);
      return loading;
    },
  };
}

import { unwatchFile, watchFile } from 'node:fs';
import { join } from 'node:path';
import type { RulesState } from '../../../src-shared/api/rules.ts';
import { quoteOperatorWords } from '../../../src-shared/filter/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { type RuleSet, ruleLabel } from '../../../src-shared/rules/index.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { VersionedFile } from '../../base/files/versioned-file.ts';
import { RULES_FORMAT, readRuleFile } from './rule-file.ts';
import type { RuleList } from './rule-list.ts';

/** Polling, unlike `fs.watch`, follows a file that an editor replaces, and works on shared folders. */
const POLL_MS = 150;

/** Where the rules come from: the data folder, or the file of `--rules`. */
export interface RuleSource {
  readonly file?: RulesState['file'];
  /** Keeps an edit, if this source keeps any. */
  save(set: RuleSet): void;
  close(): Promise<void>;
}

export function savedRules(core: Core, list: RuleList, announce: () => void): RuleSource {
  const warn = (message: string): void => core.notify('warning', message);
  const saved = new VersionedFile(join(core.options.dataDir, 'rules.json'), RULES_FORMAT, warn);
  const { rules, filterSyntax } = saved.value;
  const current = filterSyntax ? rules : rules.map((rule) => ({ ...rule, match: quoteOperatorWords(rule.match) }));
  // A rule whose file has gone stays in the list with its problem, and must not keep Tapline from starting.
  list.put(
    current.map((rule) => list.compile(rule)),
    saved.value.strict ?? false,
  );
  for (const [index, live] of list.rules.entries()) {
    live.ready.catch(() => {
      warn(`The saved ${ruleLabel(index, live.rule.name)} cannot work. ${live.problem}`);
      announce();
    });
  }
  return { save: (set) => saved.save({ ...set, filterSyntax: 2 }), close: async () => {} };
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

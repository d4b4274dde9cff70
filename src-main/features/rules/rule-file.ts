import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { type Rule, type RuleSet, ruleLabel, ruleSetSchema } from '../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../src-shared/schema-issues.ts';
import { readTextFile } from '../../base/files/text-file.ts';
import { type Format, readVersioned } from '../../base/files/versioned-file.ts';
import { withExactNumbers } from './exact-numbers.ts';

/** Words the first faulty rule's complaints: `rule 2 ("Login"), actions[0].status: …`. */
function describeFault(error: z.ZodError, { rules }: Record<string, unknown>): string {
  const [section, index] = error.issues[0]?.path ?? [];
  if (section !== 'rules' || typeof index !== 'number') return describeIssues(error);
  const own = error.issues.filter(({ path }) => path[0] === section && path[1] === index);
  const issues = own.map((issue) => ({ ...issue, path: issue.path.slice(2) }));
  const name: unknown = Array.isArray(rules) ? rules[index]?.name : undefined;
  return `${ruleLabel(index, name)}, ${describeIssues({ ...error, issues }).replace(/\.$/, '')}`;
}

export const RULES_FORMAT: Format<RuleSet> = {
  name: 'rules',
  schema: ruleSetSchema,
  migrations: [],
  describe: describeFault,
};

/** A rule whose local paths are absolute. A leading `~` is the home folder. */
export function anchored(rule: Rule, folder: string): Rule {
  const actions = rule.actions.map((action) =>
    'path' in action && action.path
      ? { ...action, path: resolve(folder, action.path.replace(/^~(?=[\\/]|$)/, homedir)) }
      : action,
  );
  return { ...rule, actions };
}

/** Reads a rules file, whose relative paths start from `folder`. */
export function readRuleFile(path: string, folder = dirname(path)): RuleSet {
  const { strict, rules } = readVersioned(path, RULES_FORMAT);
  return { strict, rules: withExactNumbers(rules, readTextFile(path)).map((rule) => anchored(rule, folder)) };
}

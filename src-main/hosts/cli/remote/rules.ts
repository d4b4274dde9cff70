import { Argument, Command } from 'commander';
import type { RouteOutput } from '../../../../src-shared/api/stable.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import type { Rule } from '../../../../src-shared/rules/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { print, printable, safeJson, warn } from '../terminal.ts';
import { reach, type TargetFlags, withTarget } from './flags.ts';
import { rulesToAdd } from './rule-file.ts';

interface RulesFlags extends TargetFlags {
  json?: boolean;
  first?: boolean;
  temporary?: boolean;
}

type Listed = RouteOutput<'GET /rules'>['rules'][number];

const HELP = `
list prints each rule's id, its hits and what it does, in the order that they
apply. add prints the lines of the rules that it added.

Examples:
  tapline rules add mocks.json --first --temporary
  tapline rules list --json | jq .hits
  tapline rules remove 3`;

async function printRules(rules: Listed[], json = false): Promise<void> {
  if (json) return print(rules.map((listed) => `${safeJson(listed)}\n`).join(''));
  const { describeRule } = await import('../../../../src-shared/rules/english.ts');
  const lines = rules.map(({ id, rule, hits, temporary, problem }) => {
    const count = rule.times ? `${hits} of ${rule.times}` : formatCount(hits, 'hit');
    const states = [!rule.enabled && 'off', rule.unreviewed && 'not reviewed', temporary && 'temporary', problem];
    const state = states.filter(Boolean).join(', ');
    const text = `${rule.name ? `${rule.name}: ` : ''}${describeRule(rule)}${state && `  (${state})`}`;
    return `${id.padEnd(4)}  ${count.padStart(9)}  ${printable(text)}\n`;
  });
  return print(lines.join(''));
}

async function list(flags: RulesFlags): Promise<void> {
  const { rules, strict } = await (await reach(flags)).request('GET /rules');
  await printRules(rules, flags.json);
  if (strict) warn('Strict mode is on: a request that no rule answers or routes is refused.');
  if (rules.length === 0 && process.stdout.isTTY) warn('There are no rules.');
}

const behaviourOf = ({ match, actions }: Rule): string => JSON.stringify([match.trim(), actions]);

async function add(path: string, flags: RulesFlags): Promise<void> {
  const [rules, tapline] = await Promise.all([rulesToAdd(path), reach(flags)]);
  const { ids } = await tapline.request('POST /rules', {
    rules,
    at: flags.first ? 0 : undefined,
    temporary: flags.temporary,
  });
  const all = (await tapline.request('GET /rules')).rules;
  const fresh = new Set(ids);
  const added = all.filter(({ id }) => fresh.has(id));
  await printRules(added, flags.json);
  const standing = all.filter(({ id, rule }) => !fresh.has(id) && rule.enabled && !rule.times);
  const earlier = new Map(standing.map(({ id, rule }) => [behaviourOf(rule), id]));
  for (const { id, rule } of added) {
    const same = earlier.get(behaviourOf(rule));
    if (same) warn(`Rule ${id} does the same as rule ${same}, which was there already.`);
  }
}

async function remove(ids: string[], flags: RulesFlags): Promise<void> {
  const tapline = await reach(flags);
  const known = new Set((await tapline.request('GET /rules')).rules.map(({ id }) => id));
  const unknown = ids.find((id) => !known.has(id));
  if (unknown !== undefined) throw new UserError(`There is no rule ${unknown}. "tapline rules list" prints their ids.`);
  for (const id of ids) await tapline.request('DELETE /rules/{id}', { id });
}

function rules(action: string, words: string[], flags: RulesFlags, command: Command): Promise<void> {
  if (action !== 'add' && (flags.first || flags.temporary)) command.error('--first and --temporary go with add');
  if (action === 'list') return words.length === 0 ? list(flags) : command.error('rules list takes no argument');
  if (action === 'remove')
    return words.length > 0 ? remove(words, flags) : command.error("rules remove needs a rule's id");
  const [path] = words;
  return path && words.length === 1 ? add(path, flags) : command.error('rules add needs one rules file');
}

export function rulesCommand(): Command {
  return withTarget(new Command('rules'))
    .summary("list and change the running Tapline's rules")
    .description('Reads and changes the rules in force in the running Tapline.')
    .usage('list | add <file> | remove <id...> [options]')
    .addArgument(new Argument('[action]', 'what to do').choices(['list', 'add', 'remove']).default('list'))
    .argument('[arguments...]', 'a rules file to add, or the ids to remove')
    .option('--json', 'print each rule as one line of JSON')
    .option('--first', 'add the rules ahead of the others, and not last')
    .option('--temporary', 'do not save the added rules, so that they end when Tapline quits')
    .addHelpText('after', HELP)
    .action(rules);
}

import { resolve } from 'node:path';
import type { Rule } from '../../../../src-shared/rules/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { warn } from '../terminal.ts';

/** The rules of a file, with absolute paths, for a Tapline that runs in another folder. */
export async function rulesToAdd(path: string): Promise<Rule[]> {
  const { readRuleFile } = await import('../../../features/rules/rule-file.ts');
  const { rules, strict } = readRuleFile(resolve(path));
  if (rules.length === 0) throw new UserError(`${path} holds no rules.`);
  if (strict) warn(`${path} asks for strict mode, which is left as it is in the running Tapline.`);
  return rules;
}

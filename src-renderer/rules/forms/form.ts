import type { ActionOf, ActionType } from '../../../src-shared/rules/index.ts';

export interface FormProps<Type extends ActionType> {
  ruleId: string;
  action: ActionOf<Type>;
  change(fields: Partial<ActionOf<Type>>): void;
  /** What is wrong with one of the action's fields, or with what lies at `path` inside it. */
  error(field: string, ...path: (string | number)[]): string | undefined;
}

import { placeholdersIn } from '../../../../src-shared/rules/template.ts';
import type { Request } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { TemplateValues } from './values.ts';

export interface TemplateSource {
  valuesFor(request: Request, applied: AppliedRule): Promise<TemplateValues>;
  /** Starts `{{counter}}` from 1 again. */
  reset(): void;
}

/** Gives each exchange the values for one action's templates, which are all the strings in `templates`. */
export function templateSource(templates: unknown): TemplateSource {
  const placeholders = placeholdersIn(templates);
  let counter = 0;
  return {
    valuesFor: (request, applied) => TemplateValues.of(request, applied, placeholders, ++counter),
    reset() {
      counter = 0;
    },
  };
}

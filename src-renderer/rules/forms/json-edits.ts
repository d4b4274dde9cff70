import { isJson } from '../../../src-shared/rules/fields.ts';
import type { ActionOf } from '../../../src-shared/rules/index.ts';

type Edits = ActionOf<'editJson'>['set'];
type Rows = [path: string, text: string][];

/** Typed values as edits. JSON that parsing would respell, such as `5.0` or a 64-bit id, is kept as it was typed. */
export const editsFrom = (rows: Rows): Edits =>
  rows.map(([path, text]) => {
    if (!isJson(text)) return [path, text];
    const value = JSON.parse(text);
    const respelled = JSON.stringify(value).replace(/\s/g, '') !== text.replace(/\s/g, '');
    return respelled ? [path, text.trim(), 'raw'] : [path, value];
  });

export const rowsFrom = (edits: Edits): Rows =>
  edits.map(([path, value, raw]) => [path, raw ? String(value) : JSON.stringify(value)]);

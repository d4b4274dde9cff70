import type { ReactNode } from 'react';
import { isJson } from '../../../src-shared/rules/fields.ts';
import { ListField, PairsField, SideField, useTyped } from './fields.tsx';
import type { FormProps } from './form.ts';
import { editsFrom, rowsFrom } from './json-edits.ts';

export function EditJsonForm({ action, change, error }: FormProps<'editJson'>): ReactNode {
  const [rows, setRows] = useTyped(action.set, (set) => change({ set }), editsFrom, rowsFrom);
  const broken = rows.find(([, text]) => /^\s*[[{"]/.test(text) && !isJson(text));
  const hint = broken
    ? `The value of ${broken[0]} is not valid JSON, so it is taken as text.`
    : 'A name is a path, as $.user.plan or $.items[*].price. A value is JSON, or else taken as text.';
  return (
    <>
      <SideField value={action.on} change={change} />
      <PairsField label="Set" noun="Field" hint={hint} pairs={rows} onChange={setRows} error={error('set')} />
      <ListField
        label="Remove"
        items={action.remove}
        onChange={(remove) => change({ remove })}
        error={error('remove')}
      />
    </>
  );
}

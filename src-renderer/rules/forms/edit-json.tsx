import type { ReactNode } from 'react';
import type { ActionOf } from '../../../src-shared/rules/index.ts';
import { ListField, PairsField, SideField, useTyped } from './fields.tsx';
import type { FormProps } from './form.ts';

type Edits = ActionOf<'editJson'>['set'];

function valueFrom(text: string): Edits[number][1] {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const read = (rows: [string, string][]): Edits => rows.map(([path, text]) => [path, valueFrom(text)]);
const write = (edits: Edits): [string, string][] => edits.map(([path, value]) => [path, JSON.stringify(value)]);

export function EditJsonForm({ action, change, error }: FormProps<'editJson'>): ReactNode {
  const [rows, setRows] = useTyped(action.set, (set) => change({ set }), read, write);
  const hint = 'A name is a path, as $.user.plan or $.items[*].price. A value is JSON, or else taken as text.';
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

import type { ReactNode } from 'react';
import { ListField, PairsField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function SetQueryForm({ action, change, error }: FormProps<'setQuery'>): ReactNode {
  return (
    <>
      <PairsField
        label="Set"
        noun="Parameter"
        pairs={action.set}
        onChange={(set) => change({ set })}
        error={error('set')}
      />
      <ListField label="Remove" items={action.remove} onChange={(remove) => change({ remove })} />
    </>
  );
}

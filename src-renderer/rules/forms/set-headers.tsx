import type { ReactNode } from 'react';
import { ListField, PairsField, SideField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function SetHeadersForm({ action, change, error }: FormProps<'setHeaders'>): ReactNode {
  return (
    <>
      <SideField value={action.on} change={change} />
      <PairsField
        label="Set"
        noun="Header"
        pairs={action.set}
        onChange={(set) => change({ set })}
        error={error('set')}
      />
      <ListField
        label="Remove"
        items={action.remove}
        onChange={(remove) => change({ remove })}
        error={error('remove')}
      />
    </>
  );
}

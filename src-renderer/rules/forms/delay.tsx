import type { ReactNode } from 'react';
import { Field, NumberInput } from '../../ui/index.ts';
import { SideField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function DelayForm({ action, change, error }: FormProps<'delay'>): ReactNode {
  return (
    <>
      <SideField value={action.on ?? 'request'} change={change} />
      <Field label="Wait for" error={error('ms')}>
        <NumberInput required min={0} step="any" unit="ms" value={action.ms} onChange={(ms = 0) => change({ ms })} />
      </Field>
    </>
  );
}

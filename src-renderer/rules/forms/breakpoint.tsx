import type { ReactNode } from 'react';
import { SegmentedControl } from '../../ui/index.ts';
import { SIDES } from './fields.tsx';
import type { FormProps } from './form.ts';

const CHOICES = [...SIDES, { value: 'both', label: 'Both' }] as const;

export function BreakpointForm({ action, change }: FormProps<'breakpoint'>): ReactNode {
  return (
    <div className="inline">
      <SegmentedControl label="Pause the" options={CHOICES} value={action.on} onChange={(on) => change({ on })} />
    </div>
  );
}

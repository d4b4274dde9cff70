import type { ReactNode } from 'react';
import { ListField, PathField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function PlaybackForm({ action, change, error }: FormProps<'playback'>): ReactNode {
  return (
    <>
      <PathField label="Capture or HAR file" path={action.path} change={change} error={error('path')} />
      <ListField
        label="Query parameters to ignore"
        items={action.ignoreParams}
        onChange={(ignoreParams) => change({ ignoreParams })}
      />
    </>
  );
}

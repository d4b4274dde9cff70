import type { ReactNode } from 'react';
import { Checkbox } from '../../ui/index.ts';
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
      <Checkbox
        label="Keep the recorded pace"
        hint="Responses, streams and WebSocket messages take as long as they did."
        checked={Boolean(action.timing)}
        onChange={(on) => change({ timing: on || undefined })}
      />
    </>
  );
}

import type { ReactNode } from 'react';
import { Checkbox } from '../../ui/index.ts';
import { PathField, PrefixField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function MapLocalForm({ action, change, error }: FormProps<'mapLocal'>): ReactNode {
  return (
    <>
      <PathField folders label="File or folder" path={action.path} change={change} error={error('path')} />
      <PrefixField prefix={action.stripPrefix} change={change} error={error('stripPrefix')} />
      <Checkbox
        label="Let the request go on when there is no such file"
        checked={Boolean(action.fallThrough)}
        onChange={(on) => change({ fallThrough: on || undefined })}
      />
    </>
  );
}

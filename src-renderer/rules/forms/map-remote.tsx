import type { ReactNode } from 'react';
import { Checkbox, Field, TextInput } from '../../ui/index.ts';
import { PrefixField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function MapRemoteForm({ action, change, error }: FormProps<'mapRemote'>): ReactNode {
  return (
    <>
      <Field label="Send to" error={error('to')} hint="The request’s path and query are added to this.">
        <TextInput mono placeholder="http://127.0.0.1:3000" value={action.to} onChange={(to) => change({ to })} />
      </Field>
      <PrefixField prefix={action.stripPrefix} change={change} error={error('stripPrefix')} />
      <Checkbox
        label="Keep the Host header"
        checked={Boolean(action.keepHost)}
        onChange={(on) => change({ keepHost: on || undefined })}
      />
    </>
  );
}

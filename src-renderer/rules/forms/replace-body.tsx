import type { ReactNode } from 'react';
import { Field, TextArea } from '../../ui/index.ts';
import { RegexField, SideField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function ReplaceBodyForm({ action, change, error }: FormProps<'replaceBody'>): ReactNode {
  return (
    <>
      <SideField value={action.on} change={change} />
      <Field label="Find" error={error('find')}>
        <TextArea
          mono
          rows={2}
          placeholder="The whole body"
          value={action.find ?? ''}
          onChange={(text) => change({ find: text || undefined })}
        />
      </Field>
      <Field label="Replace with">
        <TextArea mono value={action.replace} onChange={(replace) => change({ replace })} />
      </Field>
      <RegexField regex={action.regex} change={change} />
    </>
  );
}

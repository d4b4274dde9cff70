import type { ReactNode } from 'react';
import { Field, TextInput } from '../../ui/index.ts';
import { RegexField } from './fields.tsx';
import type { FormProps } from './form.ts';

export function RewriteUrlForm({ action, change, error }: FormProps<'rewriteUrl'>): ReactNode {
  return (
    <>
      <Field label="Find" error={error('find')}>
        <TextInput mono placeholder="/v1/" value={action.find} onChange={(find) => change({ find })} />
      </Field>
      <Field label="Replace with" error={error('replace')}>
        <TextInput mono value={action.replace} onChange={(replace) => change({ replace })} />
      </Field>
      <RegexField regex={action.regex} change={change} />
    </>
  );
}

import type { ReactNode } from 'react';
import { Field, TextInput } from '../../ui/index.ts';
import type { FormProps } from './form.ts';

export function AuthenticateForm({ action, change }: FormProps<'authenticate'>): ReactNode {
  return (
    <>
      <Field label="User name">
        <TextInput value={action.username} onChange={(username) => change({ username })} />
      </Field>
      <Field
        label="Password"
        hint="Any origin that the rule matches can ask for it. It is saved and exported with the rule."
      >
        <TextInput type="password" value={action.password} onChange={(password) => change({ password })} />
      </Field>
    </>
  );
}

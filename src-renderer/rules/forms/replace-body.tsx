import type { ReactNode } from 'react';
import { Field, TextArea } from '../../ui/index.ts';
import { RegexField, SideField } from './fields.tsx';
import type { FormProps } from './form.ts';

interface ReplaceProps extends Pick<FormProps<'replaceBody'>, 'error'> {
  action: { find?: string; replace: string; regex?: boolean };
  change(fields: Partial<ReplaceProps['action']>): void;
  /** What is replaced when there is nothing to find. */
  whole: string;
}

export function ReplaceFields({ action, change, error, whole }: ReplaceProps): ReactNode {
  return (
    <>
      <Field label="Find" error={error('find')}>
        <TextArea
          mono
          rows={2}
          placeholder={whole}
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

export function ReplaceBodyForm(props: FormProps<'replaceBody'>): ReactNode {
  return (
    <>
      <SideField value={props.action.on} change={props.change} />
      <ReplaceFields {...props} whole="The whole body" />
    </>
  );
}

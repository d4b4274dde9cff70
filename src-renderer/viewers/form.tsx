import { type ReactNode, useMemo } from 'react';
import { formFields, hasTooManyFields } from '../../src-shared/form-fields.ts';
import { Page } from './page.tsx';
import { Pairs } from './pairs.tsx';
import type { Viewer, ViewerProps } from './viewer.ts';

function Form({ summary: { text = '', charset }, label }: ViewerProps): ReactNode {
  const declared = charset?.source === 'guess' ? undefined : charset?.charset;
  const fields = useMemo(() => formFields(text, declared), [text, declared]);
  return (
    <Page label={label}>
      <Pairs label="Form fields" pairs={fields} />
    </Page>
  );
}

export const formViewer: Viewer = {
  id: 'form',
  title: () => 'Form',
  applies: ({ kind, text = '' }) => kind === 'form' && text.includes('=') && !hasTooManyFields(text),
  Component: Form,
};

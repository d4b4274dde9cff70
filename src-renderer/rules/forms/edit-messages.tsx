import type { ReactNode } from 'react';
import type { ActionOf } from '../../../src-shared/rules/index.ts';
import { Checkbox, Field, NumberInput, SegmentedControl, TextInput } from '../../ui/index.ts';
import type { FormProps } from './form.ts';
import { ReplaceFields } from './replace-body.tsx';

type Choice = Omit<ActionOf<'dropMessage'>, 'type'>;

const SENDERS = [
  { value: 'both', label: 'Both ways' },
  { value: 'client', label: 'From the client' },
  { value: 'origin', label: 'From the origin' },
] as const;

function SenderField({
  from,
  change,
}: Pick<Choice, 'from'> & { change(fields: Pick<Choice, 'from'>): void }): ReactNode {
  return (
    <div className="inline">
      <SegmentedControl
        label="Messages"
        options={SENDERS}
        value={from ?? 'both'}
        onChange={(chosen) => change({ from: chosen === 'both' ? undefined : chosen })}
      />
    </div>
  );
}

export function MessageChoiceForm(props: {
  action: Choice;
  change(fields: Partial<Choice>): void;
  error(field: string): string | undefined;
}): ReactNode {
  const { action, change, error } = props;
  return (
    <>
      <SenderField from={action.from} change={change} />
      <Field label="That contain" error={error('match')}>
        <TextInput mono placeholder="Anything" value={action.match} onChange={(match) => change({ match })} />
      </Field>
      <Checkbox
        label="Regular expression"
        checked={Boolean(action.regex)}
        onChange={(on) => change({ regex: on || undefined })}
      />
    </>
  );
}

export function DelayMessageForm(props: FormProps<'delayMessage'>): ReactNode {
  return (
    <>
      <MessageChoiceForm {...props} />
      <Field label="Wait for" error={props.error('ms')}>
        <NumberInput
          required
          min={0}
          step="any"
          unit="ms"
          value={props.action.ms}
          onChange={(ms = 0) => props.change({ ms })}
        />
      </Field>
    </>
  );
}

export function ReplaceMessageForm(props: FormProps<'replaceMessage'>): ReactNode {
  return (
    <>
      <SenderField from={props.action.from} change={props.change} />
      <ReplaceFields {...props} whole="The whole message" />
    </>
  );
}

import type { ReactNode } from 'react';
import { Checkbox, NumberInput, TextArea } from '../../ui/index.ts';

export function DelayInput({
  name,
  ms,
  onChange,
}: {
  name: string;
  ms?: number;
  onChange(ms?: number): void;
}): ReactNode {
  return (
    <NumberInput
      aria-label={`${name} delay`}
      title="How long to wait first"
      placeholder="No wait"
      min={0}
      step="any"
      unit="ms"
      value={ms}
      onChange={onChange}
    />
  );
}

/** A text box as tall as its text, up to a few lines. */
export function PayloadInput(props: {
  label: string;
  placeholder: string;
  value: string;
  onChange(text: string): void;
}): ReactNode {
  const { label, ...rest } = props;
  const rows = Math.min(6, Math.max(props.value.split('\n', 6).length, Math.ceil(props.value.length / 48)));
  return <TextArea mono className="grow" aria-label={label} rows={rows} {...rest} />;
}

const EXAMPLES =
  '{{request.path}}, {{request.path.1}}, {{request.query.q}}, {{request.headers.Name}}, {{request.json.user.id}}, {{uuid}}, {{counter}}, {{now}} or {{timestamp}}';

export function TemplateField(props: {
  template?: boolean;
  inReplies?: boolean;
  change(fields: { template?: boolean }): void;
}): ReactNode {
  const more = props.inReplies ? ' A reply also has {{message}} and {{message.json.id}}.' : '';
  return (
    <Checkbox
      label="Fill in {{placeholders}} from the request"
      hint={props.template && `Such as ${EXAMPLES}.${more}`}
      checked={Boolean(props.template)}
      onChange={(on) => props.change({ template: on || undefined })}
    />
  );
}

import type { ReactNode } from 'react';
import { formatJson } from '../../../src-shared/json/format.ts';
import { headerValue, mediaType } from '../../../src-shared/model/index.ts';
import type { Content, Reply } from '../../../src-shared/rules/index.ts';
import { Editor } from '../../editor/editor.tsx';
import { Button, Field, NumberInput, TextInput } from '../../ui/index.ts';
import styles from '../rules.module.css';
import { Group, PairsField } from './fields.tsx';

type Headers = Reply['headers'];

interface FieldsProps<Value> {
  value: Value;
  change(fields: Partial<Value>): void;
  error?(field: string): string | undefined;
}

export function StatusFields({ value, change, error }: FieldsProps<Pick<Reply, 'status' | 'reason'>>): ReactNode {
  return (
    <div className={styles.row} data-wide="last">
      <Field label="Status" error={error?.('status')}>
        <NumberInput value={value.status || undefined} onChange={(status = 0) => change({ status })} />
      </Field>
      <Field label="Reason" error={error?.('reason')}>
        <TextInput
          placeholder="The usual one"
          value={value.reason ?? ''}
          onChange={(text) => change({ reason: text || undefined })}
        />
      </Field>
    </div>
  );
}

export function HeadersField(props: { headers: Headers; onChange(headers: Headers): void; error?: string }): ReactNode {
  return (
    <PairsField label="Headers" noun="Header" pairs={props.headers} onChange={props.onChange} error={props.error} />
  );
}

interface BodyFieldProps extends FieldsProps<Content & { headers?: Headers }> {
  noun?: string;
  hint?: string;
}

export function BodyField({ value, change, error, noun = 'Body', hint: note }: BodyFieldProps): ReactNode {
  const { body, bodyBase64, json, headers = [] } = value;
  if (bodyBase64 !== undefined) {
    const hint = note ?? (
      <Button variant="link" onClick={() => change({ bodyBase64: undefined, body: '' })}>
        Replace it with text
      </Button>
    );
    return (
      <Group label={`${noun}, in base64`} error={error?.('bodyBase64')} hint={hint}>
        <Editor
          framed
          wrap
          height={120}
          label={noun}
          value={bodyBase64}
          onChange={(text) => change({ bodyBase64: text })}
        />
      </Group>
    );
  }
  const text = body ?? (json === undefined ? '' : JSON.stringify(json, null, 2));
  function edit(edited: string): void {
    // As text it would lose the type that `json` implies.
    const untyped = json !== undefined && headerValue(headers, 'content-type') === undefined;
    change({
      body: edited,
      json: undefined,
      ...(untyped && { headers: [...headers, ['Content-Type', 'application/json']] }),
    });
  }
  const isJson = /^\s*[[{]/.test(text);
  const language = isJson
    ? 'json'
    : (['html', 'xml', 'css', 'javascript'] as const).find((name) => mediaType(headers).includes(name));
  const hint = (
    <>
      {note ?? 'Its length and encoding are kept right.'}{' '}
      {isJson && (
        <Button variant="link" onClick={() => edit(formatJson(text))}>
          Format
        </Button>
      )}
    </>
  );
  return (
    <Group label={noun} error={error?.('body') ?? error?.('json')} hint={hint}>
      <Editor framed wrap height={220} label={noun} language={language} value={text} onChange={edit} />
    </Group>
  );
}

export function ReplyFields(props: FieldsProps<Reply>): ReactNode {
  const { value, change, error } = props;
  return (
    <>
      <StatusFields {...props} />
      <HeadersField headers={value.headers} onChange={(headers) => change({ headers })} error={error?.('headers')} />
      <BodyField {...props} />
    </>
  );
}

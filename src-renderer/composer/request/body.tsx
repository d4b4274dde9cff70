import { type ReactNode, useDeferredValue, useMemo } from 'react';
import { type Draft, type DraftBody, isOn, sentHeaders } from '../../../src-shared/draft/draft.ts';
import { isProtobuf } from '../../../src-shared/draft/protobuf.ts';
import { formatJson } from '../../../src-shared/json/format.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { Editor } from '../../editor/editor.tsx';
import { languageOf } from '../../editor/languages.ts';
import { engine } from '../../engine/engine.ts';
import { ProtobufEditor } from '../../protobuf/protobuf-editor.tsx';
import { Badge, Button, Field, type Option, SegmentedControl, TextInput } from '../../ui/index.ts';
import { subjectOf } from '../sending.ts';
import { useVariableMarks } from '../variables/marks.tsx';
import { Fields } from './fields.tsx';
import { FileInput } from './file-input.tsx';
import { Parts } from './parts.tsx';
import styles from './request.module.css';
import type { SectionProps } from './section.ts';

/** `fits` matches a `Content-Type` that suits the kind. */
const BODY_TYPES: (Option<DraftBody['type']> & { fits?: RegExp })[] = [
  { value: 'none', label: 'None' },
  { value: 'json', label: 'JSON', fits: /json/i },
  { value: 'text', label: 'Text' },
  { value: 'form', label: 'Form', fits: /x-www-form-urlencoded/i },
  { value: 'multipart', label: 'Multipart', fits: /multipart/i },
  { value: 'file', label: 'File' },
];

interface BodyProps {
  body: DraftBody;
  edit(change: Partial<DraftBody>): void;
}

function jsonFault(text: string): string | undefined {
  try {
    if (text.trim()) JSON.parse(text);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function JsonTools({ body: { text }, edit }: BodyProps): ReactNode {
  const settled = useDeferredValue(text);
  const fault = useMemo(() => jsonFault(settled), [settled]);
  if (fault) {
    return (
      <Badge tone="warning" title={`${fault}. It is sent as it is written.`}>
        Not valid JSON
      </Badge>
    );
  }
  return (
    <Button variant="ghost" disabled={!text.trim()} onClick={() => edit({ text: formatJson(text) })}>
      Format
    </Button>
  );
}

function Content({ body, edit, raw, stated }: BodyProps & { raw: boolean; stated: string }): ReactNode {
  const marks = useVariableMarks();
  switch (body.type) {
    case 'none':
      return <p className={`muted ${styles.sheet}`}>This request has no body.</p>;
    case 'json':
    case 'text': {
      const language = body.type === 'json' ? 'json' : languageOf(stated);
      return (
        <Editor
          label="Request body"
          extension={marks}
          language={language}
          value={body.text}
          onChange={(text) => edit({ text })}
        />
      );
    }
    case 'form':
      return (
        <Fields
          noun="Field"
          label="Raw form"
          raw={raw}
          value={{ text: body.form, parked: body.parked }}
          onChange={({ text, parked }) => edit({ form: text, parked })}
        />
      );
    case 'multipart':
      return <Parts parts={body.parts} onChange={(parts) => edit({ parts })} />;
    case 'file': {
      const hint = /request-bodies[\\/]\w+\.bin$/.test(body.path)
        ? 'This body is binary or large, so Tapline keeps it in a file and sends it unchanged.'
        : /request-bodies[\\/]/.test(body.path)
          ? 'This is a copy of the file that you chose. Type its path to follow its changes.'
          : 'It is streamed from disk each time that you send.';
      return (
        <div className={styles.sheet}>
          <Field label="File to send" hint={hint}>
            <FileInput what="the body" value={body.path} onChange={(path) => edit({ path })} />
          </Field>
        </div>
      );
    }
  }
}

/** Protobuf is a way to edit a file's content, and not a type of the draft's. */
export const KINDS: Option<DraftBody['type'] | 'protobuf'>[] = [
  ...BODY_TYPES,
  { value: 'protobuf', label: 'Protobuf' },
];

export const kindOf = ({ body, headers }: Draft): (typeof KINDS)[number]['value'] =>
  body.type === 'file' && (body.protobuf?.on ?? isProtobuf(sentHeaders(headers))) ? 'protobuf' : body.type;

export function BodySection({ draft, change, raw }: SectionProps & { raw: boolean }): ReactNode {
  const { body, headers, url } = draft;
  const kind = kindOf(draft);
  const edit = (fields: Partial<DraftBody>): void => change({ body: { ...body, ...fields } });
  const named = (name: string) => headers.find((header) => isOn(header) && header.name.toLowerCase() === name);
  const stated = named('content-type');
  const coding = body.decoded && body.type !== 'none' && body.type !== 'file' && named('content-encoding')?.value;
  const clashes = stated && BODY_TYPES.find(({ value }) => value === body.type)?.fits?.test(stated.value) === false;
  function choose(next: typeof kind): void {
    const on = next === 'protobuf';
    const isPlain = !on && (next !== 'file' || kindOf({ ...draft, body: { ...body, type: next } }) === 'file');
    if (isPlain) edit({ type: next });
    else {
      const type = on && !stated ? [{ name: 'Content-Type', value: 'application/x-protobuf' }] : [];
      change({ headers: [...headers, ...type], body: { ...body, type: 'file', protobuf: { ...body.protobuf, on } } });
    }
  }
  const dropStated = () =>
    change({ headers: headers.map((one) => (one === stated ? { ...one, enabled: false } : one)) });
  return (
    <>
      <div className={styles.kinds}>
        <SegmentedControl label="Kind of body" options={KINDS} value={kind} onChange={choose} />
        <span className="grow" />
        {coding && <Badge title={`Shown decoded, and sent as ${coding}`}>{coding}</Badge>}
        {body.type === 'json' && <JsonTools body={body} edit={edit} />}
        {body.type === 'text' && (
          <TextInput
            className={styles.charset}
            aria-label="Charset"
            placeholder={/charset="?([^";\s]+)/i.exec(stated?.value ?? '')?.[1] ?? 'utf-8'}
            value={body.charset}
            onChange={(charset) => edit({ charset })}
          />
        )}
      </div>
      {clashes && (
        <p className={`muted ${styles.clash}`}>
          A header calls this <code>{stated.value}</code>.{' '}
          <Button variant="link" onClick={dropStated}>
            Switch it off
          </Button>
        </p>
      )}
      {kind === 'protobuf' ? (
        <ProtobufEditor
          edit={body.protobuf}
          revision={JSON.stringify([url, headers, body.path])}
          onChange={(protobuf) => edit({ protobuf })}
          read={(protobuf) => engine.call('composer.protobuf', subjectOf({ ...draft, body: { ...body, protobuf } }))}
        />
      ) : (
        <Content body={body} edit={edit} raw={raw} stated={stated?.value ?? ''} />
      )}
    </>
  );
}

import { FilePlus, Undo2 } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { ProtobufEdit, ProtobufJson } from '../../src-shared/draft/protobuf.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { useAction, useCall } from '../app/use-call.tsx';
import { Editor } from '../editor/editor.tsx';
import { engine } from '../engine/engine.ts';
import { pickFile } from '../engine/files.ts';
import { Banner, Button, confirm, IconButton, Loading, Select } from '../ui/index.ts';
import styles from './protobuf-editor.module.css';

const CHECK_AFTER_MS = 200;

interface ProtobufEditorProps {
  edit: ProtobufEdit | undefined;
  onChange(edit: ProtobufEdit): void;
  /** Asks the engine for the body's JSON, and to check the edit. */
  read(edit: ProtobufEdit): Promise<ProtobufJson>;
  /** Changes whenever `read` may answer differently for the same edit. */
  revision: string;
  framed?: boolean;
}

/** Edits a protobuf or gRPC body as JSON, in the composer and at a breakpoint. */
export function ProtobufEditor({ edit = {}, onChange, read, revision, framed }: ProtobufEditorProps): ReactNode {
  const protos = useCall('details.protos', undefined);
  const [answer, setAnswer] = useState<{ json?: ProtobufJson; error?: string }>();
  const latest = useRef(read);
  latest.current = read;
  const { text, messageType } = edit;
  // biome-ignore lint/correctness/useExhaustiveDependencies: the revision and the schemas decide what `read` answers.
  useEffect(() => {
    let wanted = true;
    const ask = () =>
      latest.current({ text, messageType }).then(
        (json) => wanted && setAnswer({ json }),
        (error) => wanted && setAnswer({ error: messageOf(error) }),
      );
    const timer = setTimeout(ask, text === undefined ? 0 : CHECK_AFTER_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [text, messageType, revision, protos.data]);

  const [addProto] = useAction(async () => {
    const file = await pickFile({ filters: [{ name: 'Protocol Buffers', extensions: ['proto'] }] });
    if (file) await engine.call('details.addProto', { path: file.path });
    protos.reload();
  });
  async function startOver(type: string | undefined): Promise<void> {
    const question = { title: 'Discard your edits?', message: 'The message is read again.', action: 'Discard' };
    if (text === undefined || (await confirm(question))) onChange({ on: true, messageType: type });
  }

  const { json, error } = answer ?? {};
  const types = protos.data?.messageTypes ?? [];
  const type = messageType ?? json?.messageType ?? '';
  const shown = text ?? json?.text;
  const fault = error ?? json?.fault;
  return (
    <div className={styles.editor} data-framed={framed || undefined}>
      <div className={styles.bar}>
        {types.length === 0 && !type ? (
          <span className="grow truncate muted">Fields are shown by number.</span>
        ) : (
          <Select
            aria-label="Message type"
            className="grow"
            value={type}
            onChange={startOver}
            options={[...new Set(['', ...types, type])].map((value) => ({ value, label: value || 'Fields by number' }))}
          />
        )}
        {text !== undefined && (
          <IconButton icon={Undo2} label="Discard the edits" onClick={() => startOver(undefined)} />
        )}
        <Button variant="ghost" icon={FilePlus} onClick={addProto}>
          Add a .proto file…
        </Button>
      </div>
      {shown !== undefined && (
        <Editor
          label="Message as JSON"
          language="json"
          value={shown}
          onChange={(next) => onChange({ on: true, messageType: type, text: next })}
        />
      )}
      {!answer && shown === undefined && <Loading />}
      {fault && (
        <Banner flush tone="danger">
          {fault} {text === undefined && 'The body is sent as it is.'}
        </Banner>
      )}
    </div>
  );
}

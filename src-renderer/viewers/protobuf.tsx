import { FileCode, FilePlus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TextRef } from '../../src-shared/api/details.ts';
import { engine } from '../engine/engine.ts';
import { pickFile } from '../engine/files.ts';
import { Button, Menu, type MenuItem, Select } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { TextView } from './text.tsx';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

function Protobuf(props: ViewerProps): ReactNode {
  const [messageType, setMessageType] = useState<string>();
  const [edits, setEdits] = useState(0);
  const revision = `${props.summary.revision}/${edits}`;
  const source: TextRef = { body: props.body, form: 'protobuf', messageType };
  const text = useLiveCall('details.text', source, revision);
  const { files = [], messageTypes = [] } = useLiveCall('details.protos', undefined, edits).answer?.value ?? {};

  const add = async () => {
    const file = await pickFile({ filters: [{ name: 'Protocol Buffers', extensions: ['proto'] }] });
    if (file) await engine.call('details.addProto', { path: file.path });
    setEdits(edits + 1);
  };
  const remove = (name: string): MenuItem => ({
    title: name,
    run: () => engine.call('details.removeProto', { name }).then(() => setEdits(edits + 1)),
  });
  const items: MenuItem[] = [{ title: 'Add a .proto file…', icon: FilePlus, run: add }];
  if (files.length > 0) items.push({ title: 'Remove', icon: Trash2, items: files.map(remove) });

  return (
    <>
      <div className={styles.bar}>
        {messageTypes.length === 0 ? (
          <span className="grow truncate muted">Fields are shown by number. A .proto file gives their names.</span>
        ) : (
          <Select
            aria-label="Message type"
            className="grow"
            value={messageType ?? text.answer?.value.messageType ?? ''}
            onChange={setMessageType}
            options={[{ value: '', label: 'No schema' }, ...messageTypes.map((name) => ({ value: name, label: name }))]}
          />
        )}
        <Menu items={items} align="end">
          <Button variant="ghost" icon={FileCode}>
            Schemas
          </Button>
        </Menu>
      </div>
      {text.answer ? (
        <TextView
          {...props}
          summary={{ ...props.summary, revision }}
          source={source}
          shown={text.answer.value}
          language="data"
        />
      ) : (
        <CallStatus {...text} />
      )}
    </>
  );
}

export const protobufViewer: Viewer = {
  id: 'protobuf',
  title: ({ kind }) => (kind === 'grpc' ? 'gRPC' : 'Protobuf'),
  applies: ({ kind }) => kind === 'protobuf' || kind === 'grpc',
  searchable: true,
  Component: Protobuf,
};

/** The Protobuf viewer for bytes that have no media type but parse as protobuf, as in WebSocket messages. */
export const guessedProtobufViewer: Viewer = {
  ...protobufViewer,
  applies: ({ kind, format }) => kind === 'binary' && !format,
};

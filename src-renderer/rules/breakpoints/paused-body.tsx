import type { ComponentProps, ReactNode } from 'react';
import { isProtobuf, type ProtobufEdit } from '../../../src-shared/draft/protobuf.ts';
import { engine } from '../../engine/engine.ts';
import { ProtobufEditor } from '../../protobuf/protobuf-editor.tsx';
import { Button } from '../../ui/index.ts';
import { Group } from '../forms/fields.tsx';
import { BodyField } from '../forms/message-fields.tsx';

type FieldProps = ComponentProps<typeof BodyField>;

interface PausedBodyProps extends Omit<FieldProps, 'value' | 'change'> {
  id: number;
  value: FieldProps['value'] & { protobuf?: ProtobufEdit };
  change(fields: object): void;
}

/** A paused body or WebSocket message. One that is binary can be edited as protobuf. */
export function PausedBody({ id, ...field }: PausedBodyProps): ReactNode {
  const { value, change, noun = 'Body' } = field;
  const { bodyBase64, headers = [], protobuf } = value;
  if (bodyBase64 === undefined) return <BodyField {...field} />;
  const asJson = protobuf?.on ?? isProtobuf(headers);
  const toggle = (
    <Button variant="link" onClick={() => change({ protobuf: { ...protobuf, on: !asJson } })}>
      {asJson ? 'Use the original bytes instead' : 'Edit it as protobuf'}
    </Button>
  );
  if (!asJson) {
    return (
      <>
        <BodyField {...field} />
        <p>{toggle}</p>
      </>
    );
  }
  return (
    <Group
      label={`${noun}, as JSON`}
      hint={
        <>
          {field.hint} What you leave alone keeps its bytes. {toggle}
        </>
      }
    >
      <ProtobufEditor
        framed
        edit={protobuf}
        revision={JSON.stringify(headers)}
        onChange={(edit) => change({ protobuf: edit })}
        read={(edit) => engine.call('breakpoints.protobuf', { id, edit, bodyBase64 })}
      />
    </Group>
  );
}

import { z } from 'zod';
import { type Header, mediaType } from '../model/index.ts';

/** An edit of a protobuf or gRPC body, as JSON. It lies over the body's own bytes, and is applied on sending. */
export const protobufEdit = z.object({
  /** Whether the body is edited this way. Unless given, it is if its `Content-Type` says protobuf. */
  on: z.boolean().optional(),
  /** Empty for fields by number. Unless given, it is the type that the URL or the `Content-Type` implies. */
  messageType: z.string().optional(),
  /** Absent until the JSON is edited. */
  text: z.string().optional(),
});

export type ProtobufEdit = z.output<typeof protobufEdit>;

export interface ProtobufJson {
  /** The body before any edit. */
  text: string;
  messageType: string;
  /** Why the edit cannot be sent. */
  fault?: string;
}

export const isProtobuf = (headers: readonly Header[]): boolean =>
  /^application\/(?:grpc|connect\+)|proto(?:buf|col-?buffers?)?$/.test(mediaType(headers));

/** Whether sending has an edit to apply. */
export const isEdited = (edit: ProtobufEdit | undefined): edit is ProtobufEdit & { text: string } =>
  edit?.text !== undefined && edit.on !== false;

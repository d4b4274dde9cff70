import { z } from 'zod';
import { protobufEdit } from '../draft/protobuf.ts';
import { content, hasOneBody, headers, httpUrl, line, method, ONE_BODY, status } from './fields.ts';

/** A response that is made up: the fields of `respond`. */
export const replyFields = {
  status: status.default(200),
  reason: line.optional(),
  headers: headers.default([]),
  ...content,
};
export const reply = z.strictObject(replyFields).refine(hasOneBody, ONE_BODY);
export type Reply = z.output<typeof reply>;

/** A sloppy peer's own headers have to survive an edit of something else, so names are held to less than a rule's. */
const editedHeaders = z.array(
  z.tuple([line.regex(/^[^:]+$/, "A header's name cannot be empty or hold a colon"), line]),
);
const ANY_STATUS = 'A status is a whole number of three digits';
const editedBody = { body: content.body, bodyBase64: content.bodyBase64, protobuf: protobufEdit.optional() };

/**
 * A message as a person or a script edits it: readable text, with its body decoded. It has neither form of body when
 * that was not read, and the body then passes as it is.
 */
export const requestDraft = z.object({ method, url: httpUrl, headers: editedHeaders, ...editedBody });
export const responseDraft = z.object({
  status: z.int(ANY_STATUS).min(100, ANY_STATUS).max(999, ANY_STATUS),
  reason: line.optional(),
  headers: editedHeaders,
  ...editedBody,
});
/** A WebSocket message as it is edited: text, or bytes in base64. */
export const messageDraft = z.object({ from: z.enum(['client', 'origin']), ...editedBody });
export type MessageDraft = z.output<typeof messageDraft>;
export type RequestDraft = z.output<typeof requestDraft>;
export type ResponseDraft = z.output<typeof responseDraft>;
export type Content = Pick<Reply, 'body' | 'bodyBase64' | 'json'>;

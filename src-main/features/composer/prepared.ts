import type { Auth, RequestSettings } from '../../../src-shared/request-description.ts';
import type { Upload } from '../../exchange/upload/upload.ts';
import type { SendOptions } from '../../traffic/client/client-stack.ts';
import type { Captured } from '../../traffic/client/prepare.ts';

/** A request that is ready to go any number of times, whether it was captured or drafted. */
export interface Prepared extends Pick<SendOptions, 'source' | 'parentId'> {
  request: Captured & { body?: Upload };
  auth?: Auth;
  settings?: RequestSettings;
}

export async function contentOf(upload: Upload): Promise<Buffer> {
  const content = upload.open();
  if (content instanceof Uint8Array) return Buffer.from(content);
  const pieces: Uint8Array[] = [];
  for await (const piece of content) pieces.push(piece);
  return Buffer.concat(pieces);
}

import { UserError } from '../../src-shared/user-error.ts';
import { chooseInBrowser, isDesktop, type PickedFile, pickFile } from '../engine/files.ts';

const MAX_BYTES = 16 * 1024 * 1024;

/** In a browser, `path` is only the file's name and `bytes` is its content. */
export interface KeyFile extends PickedFile {
  bytes?: Uint8Array<ArrayBuffer>;
}

/** Asks for a file that may hold a private key. Unlike `pickFile`, it leaves no copy in a temporary folder. */
export async function pickKeyFile(options: Parameters<typeof pickFile>[0] = {}): Promise<KeyFile | undefined> {
  if (isDesktop) return pickFile(options);
  const file = await chooseInBrowser(options);
  if (!file) return undefined;
  if (file.size > MAX_BYTES) throw new UserError(`${file.name} is too large to be a certificate or a key.`);
  return { path: file.name, name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

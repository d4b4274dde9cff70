import type { OpenDialog, SaveDialog } from '../../src-shared/transport/desktop.ts';
import { UserError } from '../../src-shared/user-error.ts';
import { desktop } from './desktop.ts';
import { fetchApi } from './token.ts';

export const isDesktop = desktop !== undefined;

export interface PickedFile {
  path: string;
  name: string;
}

async function post<Reply>(route: string, name: string, body?: File): Promise<Reply> {
  const reply = await fetchApi(`${route}?name=${encodeURIComponent(name)}`, { method: 'POST', body }).catch(() => {
    throw new UserError(`${name} could not be passed to Tapline. Check that it is a file and that Tapline is running.`);
  });
  if (!reply.ok) throw new UserError(await reply.text());
  return reply.json();
}

/** Shows the browser's file chooser. */
export function chooseInBrowser({ filters = [] }: OpenDialog): Promise<File | undefined> {
  const extensions = filters.flatMap((filter) => filter.extensions);
  const input = Object.assign(document.createElement('input'), { type: 'file' });
  if (!extensions.includes('*')) input.accept = extensions.map((extension) => `.${extension}`).join();
  return new Promise((resolve) => {
    for (const event of ['change', 'cancel']) input.addEventListener(event, () => resolve(input.files?.[0]));
    input.click();
  });
}

/** A path at which the engine can read a dropped file. In a browser it is a copy, which lasts until Tapline stops. */
export async function pathOfFile(file: File): Promise<string> {
  return desktop?.pathOfFile(file) || (await post<{ path: string }>('uploads', file.name, file)).path;
}

/** Asks for a file for the engine to read. Gives `undefined` if the user cancels. */
export async function pickFile(options: Omit<OpenDialog, 'folder'> = {}): Promise<PickedFile | undefined> {
  if (desktop) {
    const path = await desktop.showOpenDialog(options);
    return path === undefined ? undefined : { path, name: path.replace(/^.*[\\/]/, '') };
  }
  const file = await chooseInBrowser(options);
  return file && { path: await pathOfFile(file), name: file.name };
}

/** Asks for a folder, or a file that must stay in place. A browser cannot tell paths: offer this only if `isDesktop`. */
export async function pickPath(options: OpenDialog = {}): Promise<string | undefined> {
  return desktop?.showOpenDialog(options);
}

/** Has the engine `write` a file, where the user chooses or as a download. Gives `undefined` if the user cancels. */
export async function saveFile<Result>(
  suggestedName: string,
  write: (path: string) => Promise<Result>,
  filters?: SaveDialog['filters'],
): Promise<Result | undefined> {
  if (desktop) {
    const path = await desktop.showSaveDialog({ name: suggestedName, filters });
    return path === undefined ? undefined : write(path);
  }
  const { path, url } = await post<{ path: string; url: string }>('downloads', suggestedName);
  const result = await write(path);
  Object.assign(document.createElement('a'), { href: url, download: '' }).click();
  return result;
}

import { basename, dirname, join } from 'node:path';
import { app, type BrowserWindow, dialog, type IpcMainEvent, type IpcMainInvokeEvent } from 'electron';
import { z } from 'zod';
import {
  type MenuCommand,
  menuCommandsSchema,
  openDialogSchema,
  saveDialogSchema,
} from '../../../src-shared/transport/desktop.ts';
import { openSession, type Session, type SessionEngine } from '../server/session.ts';
import { CHANNELS } from './channels.ts';

/** Joins the window to the engine and to the native dialogs. Only the inspector's own top frame is heard. */
export function connectWindow(
  window: BrowserWindow,
  url: string,
  engine: SessionEngine,
  onMenuCommands: (commands: MenuCommand[]) => void,
): void {
  const { webContents } = window;
  let session: Session | undefined;
  let lastFolder: string | undefined;

  const fromInspector = ({ senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean =>
    senderFrame?.parent === null && senderFrame.url.startsWith(url);

  function hear<Value>(channel: string, schema: z.ZodType<Value>, act: (value: Value) => void): void {
    webContents.ipc.on(channel, (event, value) => fromInspector(event) && act(schema.parse(value)));
  }

  function answerWithPath<Value>(
    channel: string,
    schema: z.ZodType<Value>,
    ask: (value: Value) => Promise<string | undefined>,
  ): void {
    webContents.ipc.handle(channel, async (event, value) => {
      const path = fromInspector(event) && (await ask(schema.parse(value)));
      if (!path) return undefined;
      lastFolder = dirname(path);
      return path;
    });
  }

  function endSession(): void {
    session?.close();
    session = undefined;
  }

  // `did-navigate` comes before the new page's scripts, so no answer meant for the old page reaches them.
  webContents.on('did-navigate', endSession).on('render-process-gone', endSession).on('destroyed', endSession);

  hear(CHANNELS.connect, z.undefined(), () => {
    endSession();
    session = openSession(engine, (frame) => webContents.isDestroyed() || webContents.send(CHANNELS.frame, frame));
  });
  hear(CHANNELS.frame, z.instanceof(Uint8Array), (frame) => session?.receive(frame));
  hear(CHANNELS.menuCommands, menuCommandsSchema, onMenuCommands);

  answerWithPath(CHANNELS.openDialog, openDialogSchema, async ({ title, filters, folder }) => {
    const properties = [folder ? ('openDirectory' as const) : ('openFile' as const)];
    return (await dialog.showOpenDialog(window, { title, filters, properties, defaultPath: lastFolder })).filePaths[0];
  });
  answerWithPath(CHANNELS.saveDialog, saveDialogSchema, async ({ name, filters }) => {
    const defaultPath = join(lastFolder ?? app.getPath('downloads'), basename(name));
    const properties = ['createDirectory' as const, 'showOverwriteConfirmation' as const];
    return (await dialog.showSaveDialog(window, { defaultPath, filters, properties })).filePath;
  });
}

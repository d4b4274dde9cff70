import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge } from '../../../src-shared/transport/desktop.ts';
import { CHANNELS } from './channels.ts';

type DroppedFile = Parameters<typeof webUtils.getPathForFile>[0] & { path?: string };

/** The event stays here: it would hand the page all of `ipcRenderer`. */
function listen<Value>(channel: string, listener: (value: Value) => void): () => void {
  const hear = (_event: unknown, value: Value) => listener(value);
  ipcRenderer.on(channel, hear);
  return () => void ipcRenderer.off(channel, hear);
}

const bridge: DesktopBridge<DroppedFile> = {
  connect(receive) {
    listen(CHANNELS.frame, receive);
    ipcRenderer.send(CHANNELS.connect);
  },
  send: (frame) => ipcRenderer.send(CHANNELS.frame, frame),
  setMenuCommands: (commands) => ipcRenderer.send(CHANNELS.menuCommands, commands),
  onCommand: (listener) => listen(CHANNELS.command, listener),
  showOpenDialog: (dialog) => ipcRenderer.invoke(CHANNELS.openDialog, dialog),
  showSaveDialog: (dialog) => ipcRenderer.invoke(CHANNELS.saveDialog, dialog),
  // `webUtils` replaced `File.path` in Electron 32.
  pathOfFile: (file) => file.path ?? webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld('tapline', bridge);

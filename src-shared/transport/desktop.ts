import { z } from 'zod';

const filters = z.array(z.object({ name: z.string(), extensions: z.array(z.string()) })).optional();

export const openDialogSchema = z.object({
  title: z.string().optional(),
  /** Extensions have no dot. */
  filters,
  folder: z.boolean().optional(),
});

export const saveDialogSchema = z.object({ name: z.string(), filters });

export const menuCommandsSchema = z.array(
  z.object({ id: z.string(), title: z.string(), group: z.string(), shortcut: z.string().optional() }),
);

export type MenuCommand = z.infer<typeof menuCommandsSchema>[number];
export type OpenDialog = z.infer<typeof openDialogSchema>;
export type SaveDialog = z.infer<typeof saveDialogSchema>;

/** What the preload script offers the inspector, as `window.tapline`. */
export interface DesktopBridge<DroppedFile = unknown> {
  /** Starts this page's session with the engine. */
  connect(receive: (frame: Uint8Array) => void): void;
  send(frame: Uint8Array): void;
  setMenuCommands(commands: MenuCommand[]): void;
  onCommand(listener: (id: string) => void): () => void;
  showOpenDialog(dialog: OpenDialog): Promise<string | undefined>;
  showSaveDialog(dialog: SaveDialog): Promise<string | undefined>;
  pathOfFile(file: DroppedFile): string;
}

/** The IPC channels. Every call of the engine API travels on `frame`. */
export const CHANNELS = {
  connect: 'connect',
  frame: 'frame',
  menuCommands: 'menu-commands',
  command: 'command',
  openDialog: 'open-dialog',
  saveDialog: 'save-dialog',
} as const;

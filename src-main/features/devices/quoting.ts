import type { Command } from './programs.ts';

export const shWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/** PowerShell takes the typographic single quotes for plain ones. */
export const powerShellString = (text: string): string => `'${text.replace(/['‘’‚‛]/g, '$&$&')}'`;

export const shLine = (command: Command): string => command.map(shWord).join(' ');

export const powerShellLine = (command: Command): string => `& ${command.map(powerShellString).join(' ')}`;

/** A script as a command. Encoded, it passes any other layer of quoting unchanged, and needs no execution policy. */
export const powerShell = (script: string): Command => [
  'powershell.exe',
  '-NoProfile',
  '-NonInteractive',
  '-EncodedCommand',
  Buffer.from(script, 'utf16le').toString('base64'),
];

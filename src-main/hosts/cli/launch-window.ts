import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { userEnvironment } from '../../base/user-environment.ts';
import { findElectron, hasDisplay, NODE_VARIABLE, QUIT, rootFlags } from './electron-binary.ts';
import { explainStartFailure, type Obstacle } from './start-failure.ts';
import { onStopSignal } from './stop-signals.ts';
import { MESSAGE_PREFIX } from './terminal.ts';

const PACKAGE_FOLDER = join(__dirname, '../..');
/** As `[1234:0101/120000.000:ERROR:bus.cc(399)] `. These lines are rarely more than noise. */
const CHROMIUM_LOG = /^\[[\d:/.]+:[A-Z]+:[^\]]*\] /;

/** Either how the desktop app ended, or why it never began. */
export type Launch = { exitCode: number } | Obstacle;

/** Runs the desktop app with these arguments, until it quits. */
export async function launchWindow(args: string[]): Promise<Launch> {
  // The packaged app runs this itself, and needs no folder to be named.
  const packaged = process.versions.electron !== undefined && PACKAGE_FOLDER.endsWith('.asar');
  const binary = packaged ? process.execPath : findElectron(PACKAGE_FOLDER);
  if (!hasDisplay()) return { obstacle: 'There is no display' };
  // `npm start` sets this to why its download failed.
  if (!binary) return { obstacle: process.env.TAPLINE_NO_ELECTRON ?? 'Electron is not installed' };

  // Editors built on Electron set this for their terminals, and it would turn ours into plain Node.
  // A binary inside an AppImage needs the image's variables.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env.APPIMAGE ? process.env : userEnvironment();
  if (!process.versions.electron) env[NODE_VARIABLE] = process.execPath;
  // Without `--`, Electron on Windows exits when a URL is followed by another argument.
  const argv = [...rootFlags(), ...(packaged ? [] : [PACKAGE_FOLDER]), '--', ...args];
  // A terminal signals its whole process group, and Chromium dies without saving when its helpers are hung up on.
  // In a group of its own, the app hears only the SIGTERM below.
  const app = spawn(binary, argv, { env, stdio: ['ignore', 'pipe', 'pipe'], detached: process.platform !== 'win32' });
  // Tapline prints its addresses or an error, so silence means that Electron died before our code ran.
  let began = false;
  const early: string[] = [];
  app.stdout.on('data', (text: Buffer) => {
    began ||= text.toString().trim() !== '';
    if (began) process.stdout.write(text);
  });
  createInterface(app.stderr).on('line', (line) => {
    began ||= line.startsWith(MESSAGE_PREFIX);
    if (began && !CHROMIUM_LOG.test(line)) process.stderr.write(`${line}\n`);
    else if (!began && line.trim()) early.push(line.replace(CHROMIUM_LOG, ''));
  });
  onStopSignal(() => {
    began = true;
    // On Windows `kill` allows no saving, and an app whose output is piped has no console to hear Ctrl+C from.
    if (process.platform === 'win32') spawn(binary, [QUIT, ...argv], { env, stdio: 'ignore' }).on('error', () => {});
    else app.kill('SIGTERM');
  });
  return new Promise((resolve) => {
    const failed = (ending: string) => resolve(explainStartFailure(binary, early, ending));
    app.on('error', (error) => failed(error.message));
    app.on('close', (code, signal) => {
      if (began || code === 0) resolve({ exitCode: code ?? 1 });
      else failed(signal || `exit code ${code}`);
    });
  });
}

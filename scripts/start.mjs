// `npm start`: sets up whatever is missing, then runs `tapline` with these arguments.
import { buildIfStale, downloadElectron } from './set-up.mjs';

buildIfStale();
const headless = process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;
const obstacle = headless ? undefined : downloadElectron();
// The command says it, in the one line with which it falls back to a browser.
if (obstacle) process.env.TAPLINE_NO_ELECTRON = `Electron could not be downloaded (${obstacle})`;

// Paths on the command line are relative to where npm was run.
process.chdir(process.env.INIT_CWD ?? '.');
await import('../out/main/cli.cjs');

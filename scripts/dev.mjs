// `npm run dev`: the inspector with hot reload, in the desktop window or else in a browser. Flags go to Tapline.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { buildIfStale, downloadElectron, say } from './set-up.mjs';

const flags = process.argv.slice(2);

function inWindow(electron, electronFlags) {
  const args = ['node_modules/electron-vite/bin/electron-vite.js', 'dev', '--watch', '--', ...electronFlags, ...flags];
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  return spawn(process.execPath, args, { stdio: 'inherit', env: { ...env, ELECTRON_EXEC_PATH: electron } });
}

function inBrowser() {
  const engine = spawn(process.execPath, ['out/main/cli.cjs', 'serve', '--json', ...flags], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  createInterface(engine.stdout).once('line', async (line) => {
    const { api, token, proxy } = JSON.parse(line);
    const [{ createServer }, { default: react }] = await Promise.all([import('vite'), import('@vitejs/plugin-react')]);
    // The page's own Host is passed on, so that the API's check of Origin holds.
    const toEngine = { target: new URL(api).origin, ws: true };
    const server = await createServer({
      root: 'src-renderer',
      configFile: false,
      plugins: [react()],
      server: { proxy: { '/api/': toEngine, '/downloads/': toEngine } },
    });
    await server.listen();
    console.log(`Proxy      ${proxy}\nInspector  ${server.resolvedUrls.local[0]}#token=${token}`);
  });
  return engine;
}

buildIfStale();
const { importBundled } = await import('./bundle.mjs');
const { findElectron, hasDisplay, rootFlags } = await importBundled('src-main/hosts/cli/electron-binary.ts');
const electron = hasDisplay() && !downloadElectron() && findElectron('.');
if (!electron)
  say('There is no Electron or no display, so open the inspector in a browser. Restart after changing the engine.');
const child = electron ? inWindow(electron, rootFlags()) : inBrowser();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
process.exit((await once(child, 'exit'))[0] ?? 1);

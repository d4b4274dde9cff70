import { protocol, session } from 'electron';
import { INSPECTOR_FOLDER, readInspectorFile } from '../server/inspector-files.ts';

const SCHEME = 'tapline';
/** A scheme of our own, since a `file:` page may read any file. */
export const INSPECTOR_URL = `${SCHEME}://inspector/`;

const ALLOWED_PERMISSION = 'clipboard-sanitized-write';

/** Must be called before the app is ready. */
export function registerInspectorScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
}

/** Serves the built inspector to the window, and denies it everything else. */
export function serveInspector(devServer: string | undefined): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const file = await readInspectorFile(INSPECTOR_FOLDER, new URL(url).pathname);
    return file ? new Response(file.body, { headers: file.headers }) : new Response('Not found', { status: 404 });
  });
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, permission, allow) =>
    allow(permission === ALLOWED_PERMISSION),
  );
  defaultSession.setPermissionCheckHandler((_contents, permission) => permission === ALLOWED_PERMISSION);
  // The spell checker downloads its dictionaries.
  defaultSession.setSpellCheckerEnabled(false);
  defaultSession.setSpellCheckerLanguages([]);
  if (devServer) return;
  const urls = ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*', 'file:///*'];
  defaultSession.webRequest.onBeforeRequest({ urls }, (_request, answer) => answer({ cancel: true }));
}

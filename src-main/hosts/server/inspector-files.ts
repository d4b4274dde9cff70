import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';

/** Where the build puts the inspector, seen from the built main process. */
export const INSPECTOR_FOLDER = join(__dirname, '../renderer');

/** Styles may be inline because CodeMirror and Radix write them. Nothing may come from, or go to, the network. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  'media-src data: blob:',
  "font-src 'self' data: blob:",
  "worker-src 'self' blob:",
  'frame-src blob:',
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

/** No segment starts with a dot, and none has an escape or a backslash, so no path leaves the folder. */
const PLAIN_PATH = /^(\/[\w-][\w.-]*)+$/;

export interface InspectorFile {
  body: Buffer<ArrayBuffer>;
  headers: Record<string, string>;
}

/** A file of the built inspector with its security headers, for the API's server and for the desktop window. */
export async function readInspectorFile(folder: string, urlPath: string): Promise<InspectorFile | undefined> {
  const path = urlPath === '/' ? '/index.html' : urlPath;
  const type = TYPES[extname(path)];
  const body = type && PLAIN_PATH.test(path) && (await readFile(join(folder, path)).catch(() => undefined));
  if (!body) return undefined;
  return {
    body,
    headers: {
      'content-type': type,
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      'x-dns-prefetch-control': 'off',
      'referrer-policy': 'no-referrer',
      'cross-origin-opener-policy': 'same-origin',
      // The names of assets hold a hash of their content.
      'cache-control': path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-cache',
    },
  };
}

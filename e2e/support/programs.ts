import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Servers are often installed outside an ordinary user's PATH. */
const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin', '/usr/local/sbin'];
const SUFFIXES = process.platform === 'win32' ? ['.exe'] : [''];

/** Set by `.ci/run`, which installs every program, so that no test is skipped there. */
const everythingRequired = Boolean(process.env.TAPLINE_REQUIRE_ALL);

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** macOS has stubs in place of a JDK and Xcode's tools. Windows' `python3` opens its Store, and its `bash` starts WSL. */
function isStub(path: string): boolean {
  if (process.platform === 'win32')
    return /\\WindowsApps\\python3?\.exe$|\\(System32|WindowsApps)\\bash\.exe$/i.test(path);
  if (process.platform !== 'darwin') return false;
  if (/^\/usr\/bin\/(java|keytool)$/.test(path)) return spawnSync('/usr/libexec/java_home').status !== 0;
  return /^\/usr\/bin\/(git|python3)$/.test(path) && spawnSync('xcode-select', ['-p']).status !== 0;
}

/** The path of the first of these programs that is installed. */
export function findProgram(...names: string[]): string | undefined {
  const files = names.flatMap((name) => SUFFIXES.map((suffix) => name + suffix));
  return files
    .flatMap((file) => FOLDERS.map((folder) => join(folder, file)))
    .find((path) => isExecutable(path) && !isStub(path));
}

/** Whether to skip a test that needs `what`, as in `test.skipIf(lacks('root', uid === 0))`. Says why; throws in CI. */
export function lacks(what: string, present: unknown): boolean {
  if (present) return false;
  if (everythingRequired) throw new Error(`This run skips no test, and it needs ${what}.`);
  console.warn(`Skipping the tests that need ${what}.`);
  return true;
}

/** Windows' own curl has no HTTP/2. */
export const lacksHttp2Curl = (): boolean =>
  lacks('a curl with HTTP/2', /\bHTTP2\b/.test(String(spawnSync(findProgram('curl') ?? 'curl', ['-V']).stdout)));

/**
 * A system program for a test, under any of its names:
 * `const nginx = program('nginx'); describe.skipIf(nginx.missing)('nginx', () => … spawn(nginx.path) …)`.
 */
export function program(name: string, ...otherNames: string[]): { path: string; missing: boolean } {
  const path = findProgram(name, ...otherNames);
  return { path: path ?? name, missing: lacks(name, path) };
}

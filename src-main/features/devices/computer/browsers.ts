import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { guideTestUrl } from '../../../../src-shared/api/devices.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { userEnvironment } from '../../../base/user-environment.ts';
import type { Authority } from '../../../net/ca/authority.ts';
import { findProgram } from '../programs.ts';

/** A browser that cannot start says so within this time. */
const START_MS = 1500;

/** Each one's name, which is its app's on macOS, its commands on Linux, and its place on Windows. */
const BROWSERS: [name: string, commands: string[], windowsPath: string][] = [
  ['Google Chrome', ['google-chrome', 'google-chrome-stable'], 'Google/Chrome/Application/chrome.exe'],
  ['Chromium', ['chromium', 'chromium-browser'], 'Chromium/Application/chrome.exe'],
  ['Microsoft Edge', ['microsoft-edge', 'microsoft-edge-stable'], 'Microsoft/Edge/Application/msedge.exe'],
  ['Brave Browser', ['brave-browser', 'brave'], 'BraveSoftware/Brave-Browser/Application/brave.exe'],
  ['Vivaldi', ['vivaldi', 'vivaldi-stable'], 'Vivaldi/Application/vivaldi.exe'],
];

function placesOf([name, commands, windowsPath]: (typeof BROWSERS)[number]): (string | undefined)[] {
  if (process.platform === 'darwin')
    return ['/', homedir()].map((base) => join(base, 'Applications', `${name}.app`, 'Contents', 'MacOS', name));
  if (process.platform !== 'win32') return commands.map((command) => findProgram(command));
  const bases = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].map((variable) => process.env[variable]);
  return bases.map((base) => base && join(base, windowsPath));
}

/** The path of each installed browser, by name. */
export function installedBrowsers(): Map<string, string> {
  return new Map(
    BROWSERS.flatMap((browser) => {
      const path = placesOf(browser).find((place) => place && existsSync(place));
      return path ? [[browser[0], path]] : [];
    }),
  );
}

/** Browsers that use the proxy and trust it, in profiles of their own, so that the user's is untouched. */
export class Browsers {
  readonly #running = new Set<ChildProcess>();

  constructor(
    private readonly dataDir: string,
    private readonly ca: Authority,
  ) {}

  async launch(name: string, port: number): Promise<void> {
    const path = installedBrowsers().get(name);
    if (!path) throw new UserError(`${name} is not installed.`, 'program-missing');
    const args = [
      `--user-data-dir=${resolve(this.dataDir, 'browsers', name.toLowerCase().replaceAll(' ', '-'))}`,
      `--proxy-server=127.0.0.1:${port}`,
      '--proxy-bypass-list=<-loopback>',
      `--ignore-certificate-errors-spki-list=${this.ca.leafKeyHash}`,
      '--no-first-run',
      '--no-default-browser-check',
      // These keep most of the browser's own traffic out of the capture.
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      guideTestUrl('browser'),
    ];
    const child = spawn(path, args, { env: userEnvironment(), stdio: ['ignore', 'ignore', 'pipe'] });
    let complaint = '';
    child.stderr.on('data', (text) => {
      complaint = `${complaint}${text}`.slice(-400);
    });
    this.#running.add(child);
    const ended = once(child, 'close').then(
      ([code]) => (code ? complaint.trim() || `it exited with ${code}` : undefined),
      messageOf,
    );
    void ended.then(() => this.#running.delete(child));
    const fault = await Promise.race([ended, sleep(START_MS)]);
    if (fault) throw new UserError(`${name} did not start: ${fault}`, 'program-failed');
  }

  /** Without the proxy and the key that they were started with, they can load nothing. */
  closeAll(): void {
    for (const child of this.#running) child.kill();
  }
}

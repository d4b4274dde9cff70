import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { chromium } from '@playwright/test';

const ON_PATH = ['chromium', 'google-chrome', 'google-chrome-stable', 'microsoft-edge', 'chromium-browser'];
const ON_MAC = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const ON_WINDOWS = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

/** Where `install-browser.mjs` puts one. */
export const UNPACKED_BROWSER = resolve('node_modules/.cache/tapline-browser/launch');

/** A browser for the tests: `TAPLINE_BROWSER`, else Playwright's Chromium, else an installed Chrome, Chromium or Edge. */
export function findBrowser() {
  const { TAPLINE_BROWSER, PATH = '', PROGRAMFILES, LOCALAPPDATA } = process.env;
  const windowsFolders = [PROGRAMFILES, process.env['PROGRAMFILES(X86)'], LOCALAPPDATA].filter(Boolean);
  const candidates = [
    chromium.executablePath(),
    ...ON_PATH.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name))),
    ...ON_MAC.map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...ON_WINDOWS.flatMap((path) => windowsFolders.map((folder) => join(folder, path))),
    UNPACKED_BROWSER,
  ];
  return TAPLINE_BROWSER || candidates.find((path) => existsSync(path));
}

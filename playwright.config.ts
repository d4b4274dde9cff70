import { defineConfig } from '@playwright/test';
import { findBrowser } from './scripts/find-browser.mjs';

/** Keeps Chromium's own traffic out of the captures, and off the network. */
const QUIET = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'];

/** A test runs in a browser. One tagged `@desktop` also runs in the Electron window, and `@desktop-only` only there. */
export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  timeout: 60_000,
  expect: { timeout: 15_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: {
    viewport: { width: 1360, height: 860 },
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: findBrowser(), args: QUIET },
  },
  projects: [
    { name: 'browser', grepInvert: /@desktop-only/ },
    { name: 'desktop', grep: /@desktop/ },
  ],
});

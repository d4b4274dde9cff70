// `npm test [-- PATH…]`: sets up whatever is missing, runs Vitest and Playwright, and ends with their joint count.
// `--engine` runs only Vitest, and `--install` only the tests of installing and packaging, which need the registry.
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { buildIfStale, downloadElectron, giveUp, node, say } from './set-up.mjs';

const PLAYWRIGHT = 'node_modules/@playwright/test/cli.js';
const REPORT = `out/test-report-${process.pid}.json`;

const options = { engine: { type: 'boolean' }, install: { type: 'boolean' } };
const { values: only, positionals: paths } = parseArgs({ options, allowPositionals: true });
const total = { passed: 0, failed: 0, skipped: 0 };

/** Adds a runner's own counts. A runner that fails with no failed test, as when a file does not load, counts as one. */
function count(succeeded, countsOf) {
  const {
    passed = 0,
    failed = 0,
    skipped = 0,
  } = existsSync(REPORT) ? countsOf(JSON.parse(readFileSync(REPORT, 'utf8'))) : {};
  rmSync(REPORT, { force: true });
  total.passed += passed;
  total.failed += succeeded ? failed : Math.max(failed, 1);
  total.skipped += skipped;
}

function runVitest(...flags) {
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${REPORT}`];
  count(
    node(['node_modules/vitest/vitest.mjs', 'run', '--passWithNoTests', ...reporters, ...flags, ...paths]),
    (report) => ({
      passed: report.numPassedTests,
      failed: report.numFailedTests,
      skipped: report.numPendingTests + report.numTodoTests,
    }),
  );
}

/** With no browser it only lists the tests, which counts them as skipped. */
function runPlaywright(hasBrowser) {
  const env = { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: REPORT };
  if (!hasBrowser) say('Skipping these tests, which need a browser:');
  const flags = ['--pass-with-no-tests', '--reporter=list,json', ...(hasBrowser ? [] : ['--list'])];
  count(node([PLAYWRIGHT, 'test', ...flags, ...paths], { env }), ({ stats }) => ({
    passed: stats.expected,
    failed: stats.unexpected + stats.flaky,
    skipped: stats.skipped,
  }));
}

/** Answers whether there is one. */
async function provideBrowser() {
  const { findBrowser } = await import('./find-browser.mjs');
  const { unpackDebianChromium } = await import('./install-browser.mjs');
  if (findBrowser()) return true;
  say('No Chrome, Chromium or Edge was found. Installing Chromium for the tests…');
  if (node([PLAYWRIGHT, 'install', '--no-shell', 'chromium'], { stdio: 'ignore' }) || unpackDebianChromium())
    return true;
  const advice =
    'Chromium could not be installed. Install Chrome, Chromium or Edge, or set TAPLINE_BROWSER to its path.';
  (process.env.TAPLINE_REQUIRE_ALL ? giveUp : say)(advice);
  return false;
}

buildIfStale();
mkdirSync('out', { recursive: true });
if (only.install) runVitest('--mode=install');
else if (only.engine) runVitest();
else {
  const hasBrowser = await provideBrowser();
  const obstacle = downloadElectron();
  if (obstacle) say(`Electron could not be downloaded (${obstacle}), so the tests of the desktop window are skipped.`);
  runVitest();
  runPlaywright(hasBrowser);
}
console.log(`${total.passed} passed, ${total.failed} failed${total.skipped ? `, ${total.skipped} skipped` : ''}`);
process.exitCode = total.failed > 0 || total.passed + total.skipped === 0 ? 1 : 0;

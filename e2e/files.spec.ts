import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import AxeBuilder from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { CLI, cleanEnv, runCli } from './support/command.ts';
import type { Desktop } from './support/desktop.ts';
import { expect, test } from './support/fixtures.ts';
import { serveTapline, testFlags, whenReady } from './support/tapline.ts';

const entry = (path: string) => ({
  startedDateTime: '2024-05-01T10:00:00Z',
  request: { method: 'GET', url: `https://api.test${path}` },
  response: { status: 200 },
});
const har = (...entries: unknown[]) => JSON.stringify({ log: { entries } });

const rows = (page: Page) => page.getByRole('grid', { name: 'Traffic' });
const switcher = (page: Page) => page.getByRole('button', { name: /^Capture: / });

async function choose(page: Page, item: string | RegExp) {
  await switcher(page).click();
  await page.getByRole('menu').getByText(item).click();
}

async function openFile(page: Page, desktop: Desktop | undefined, path: string) {
  if (desktop) await desktop.answerDialogs(path);
  else page.once('filechooser', (chooser) => chooser.setFiles(path));
  await choose(page, 'Open or import…');
}

/** Runs what saves a file, through the native dialog or as a download. */
async function saved(page: Page, desktop: Desktop | undefined, path: string, save: () => Promise<void>) {
  await desktop?.answerDialogs(path);
  const [download] = await Promise.all([desktop ? undefined : page.waitForEvent('download'), save()]);
  await download?.saveAs(path);
  await expect.poll(() => existsSync(path)).toBe(true);
  return path;
}

async function drop(page: Page, name: string, content: string) {
  const dataTransfer = await page.evaluateHandle(
    ([name, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], name));
      return transfer;
    },
    [name, content],
  );
  await page.dispatchEvent('body', 'dragover', { dataTransfer });
  await expect(page.getByText('Drop to open')).toBeVisible();
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')).toEqual([]);
}

test('a file opens beside the live capture, which goes on recording', { tag: '@desktop' }, async ({
  inspector,
  desktop,
  tapline,
  origin,
  scratch,
}) => {
  const path = join(scratch, 'colleague.har');
  writeFileSync(path, har(entry('/imported')));
  await openFile(inspector, desktop, path);
  await expect(rows(inspector)).toContainText('/imported');
  await expect(switcher(inspector)).toHaveText('colleague.har');
  await tapline.curl(`${(await origin()).url}/live`);
  await choose(inspector, 'Close capture');
  await expect(rows(inspector)).toContainText('/live');
  await switcher(inspector).click();
  await inspector.getByRole('menuitem', { name: 'Open recent' }).click();
  await inspector.getByRole('menuitem', { name: /colleague\.har/ }).click();
  await expect(rows(inspector)).toContainText('/imported');
});

test('a dropped file loads its good entries and reports the others', async ({ inspector }) => {
  await drop(inspector, 'mixed.har', har(entry('/good'), {}));
  const report = inspector.getByRole('dialog', { name: 'mixed.har opened with problems' });
  await expect(report).toContainText('Entry 2 was left out: it has no request.');
  await expectAccessible(inspector);
  await report.getByRole('button', { name: 'Done' }).click();
  await expect(rows(inspector)).toContainText('/good');
  await drop(inspector, 'notes.txt', 'hello');
  await expect(inspector.getByText(/Cannot open notes\.txt: it is not a Tapline capture/).first()).toBeVisible();
});

test('a long import shows its progress and can be cancelled', async ({ inspector, tapline, scratch }) => {
  const path = join(scratch, 'huge.har.gz');
  const thousand = gzipSync(`${JSON.stringify(entry('/x'))},`.repeat(1000));
  writeFileSync(path, Buffer.concat([gzipSync('{"log":{"entries":['), ...Array(5000).fill(thousand)]));
  await openFile(inspector, undefined, path);
  const banner = inspector.getByRole('status').filter({ hasText: 'Opening huge.har.gz' });
  await expect(banner).toContainText(/\d exchanges/);
  const ended = new Promise((resolve) => tapline.engine.on('files.ended', resolve));
  await tapline.engine.call('app.info');
  await banner.getByRole('button', { name: 'Cancel' }).click();
  await ended;
  await expect(banner).toBeHidden();
  expect((await tapline.engine.call('captures.state')).open).toHaveLength(1);
});

test('export writes what the list shows, redacted, or the selection', { tag: '@desktop' }, async ({
  inspector,
  desktop,
  tapline,
  origin,
  scratch,
}) => {
  const { url } = await origin();
  await tapline.curl('-H', 'Authorization: Bearer hunter-22', `${url}/first`, `${url}/second`, `${url}/other`);
  await inspector.getByLabel('Filter', { exact: true }).fill('-other');
  await expect(rows(inspector)).toContainText('/second');
  await expect(rows(inspector)).not.toContainText('/other');
  const dialog = inspector.getByRole('dialog', { name: 'Export' });
  const exported = async (name: string) => {
    const send = () => dialog.getByRole('button', { name: 'Export' }).click();
    return readFileSync(await saved(inspector, desktop, join(scratch, name), send), 'utf8');
  };
  const urls = (text: string) => JSON.parse(text).log.entries.map(({ request }) => request.url.replace(url, ''));

  await choose(inspector, 'Export…');
  await expect(dialog.getByRole('radio', { name: 'What the list shows 2 exchanges' })).toBeChecked();
  await dialog.getByLabel('Redact secrets').check();
  await expectAccessible(inspector);
  const shown = await exported('shown.har');
  expect(urls(shown)).toEqual(['/first', '/second']);
  expect(shown).not.toContain('hunter');
  await expect(inspector.getByText('Exported 2 exchanges, with 2 secrets redacted.').first()).toBeVisible();

  await rows(inspector).getByText('/second').click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Export…' }).click();
  expect(urls(await exported('selected.har'))).toEqual(['/second']);
});

test('a capture is saved, renamed, left for a new one, and deleted', async ({
  inspector,
  tapline,
  origin,
  scratch,
}) => {
  await tapline.curl(`${(await origin()).url}/kept`);
  const copy = await saved(inspector, undefined, join(scratch, 'copy.tapline'), () =>
    choose(inspector, 'Save capture as…'),
  );
  expect((await runCli(['list', copy])).stdout).toContain('/kept');

  await choose(inspector, 'Rename capture…');
  await inspector.getByLabel('Name', { exact: true }).fill('Login bug');
  await inspector.keyboard.press('Enter');
  await expect(switcher(inspector)).toHaveText('Login bug');
  await choose(inspector, 'New capture');
  await expect(switcher(inspector)).toHaveText('Live capture');
  await expect(inspector.getByText('/kept')).toBeHidden();

  await switcher(inspector).click();
  await inspector.getByRole('menuitem', { name: 'Open recent' }).click();
  await inspector.getByRole('menuitem', { name: 'All captures…' }).click();
  await inspector.getByLabel('Unsaved captures to keep').fill('7');
  await expect.poll(async () => (await tapline.engine.call('settings.get')).captures.keepCount).toBe(7);
  await expectAccessible(inspector);
  await inspector.getByRole('button', { name: 'Delete Login bug' }).click();
  await inspector.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await expect(inspector.getByRole('dialog')).toBeHidden();
  await expect(inspector.getByRole('button', { name: 'Open Login bug' })).toBeHidden();
});

test('a host that is never recorded passes and is counted, until it leaves the list', async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin();
  await tapline.curl(`${url}/first`);
  await rows(inspector).getByText('/first').click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Never record this host' }).click();
  await expect(inspector.getByText('pass without being recorded').first()).toBeVisible();
  expect((await tapline.curl('--fail', `${url}/hidden`)).code).toBe(0);
  await inspector.getByRole('button', { name: '1 not recorded' }).click();

  const box = inspector.getByLabel('Filter to add');
  await box.fill('status=200');
  await inspector.getByRole('button', { name: 'Add', exact: true }).click();
  await expect(inspector.getByText('"status" is not known yet')).toBeVisible();
  await box.fill('path:/noise');
  await box.press('Enter');
  await expect(box).toHaveValue('');
  await inspector.getByRole('button', { name: 'Remove host=localhost' }).dblclick();
  await inspector.getByLabel('Largest stored body').fill('0.5');
  await inspector.keyboard.press('Tab');
  const settings = async () => (await tapline.engine.call('settings.get')).captures;
  await expect.poll(settings).toMatchObject({ neverRecord: ['path:/noise'], maxBodyBytes: 512 * 1024 });
  await expectAccessible(inspector);
  await tapline.curl(`${url}/noise`, `${url}/last`);
  expect((await tapline.har()).map(({ request }) => request.url.replace(url, ''))).toEqual(['/first', '/last']);
});

test('the last capture is offered after a crash', async ({ page, tapline, origin }) => {
  await tapline.curl(`${(await origin()).url}/before`);
  await tapline.har();
  tapline.process.kill('SIGKILL');
  await once(tapline.process, 'exit');
  const next = await serveTapline(tapline.dataDir);
  try {
    await page.goto(next.inspector);
    await expect(page.getByText(/did not quit normally.*1 exchange/)).toBeVisible();
    await page.getByRole('button', { name: 'Open last capture' }).click();
    await expect(rows(page)).toContainText('/before');
    await expect(page.getByText('did not quit normally')).toBeHidden();
  } finally {
    await next.stop();
  }
});

test('a file named on the command line is in front when the inspector loads', async ({ page, scratch }) => {
  const path = join(scratch, 'named.har');
  writeFileSync(path, har(entry('/named')));
  const dataDir = join(scratch, 'data');
  const args = [CLI, path, '--json', ...testFlags(dataDir)];
  const env = cleanEnv({ TAPLINE_ELECTRON: join(scratch, 'none') });
  const tapline = await whenReady(spawn(process.execPath, args, { env }), dataDir);
  try {
    await page.goto(tapline.inspector);
    await expect(rows(page)).toContainText('/named');
  } finally {
    await tapline.stop();
  }
});

test('Playwright serves a page from an exported HAR, with its origin gone', async ({
  page,
  tapline,
  origin,
  scratch,
}) => {
  const pixel = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
  const script = `fetch('/api?q=a|b', { method: 'POST', body: 'ask' }).then(r => r.text()).then(t => document.title = t)`;
  const files = {
    '/': ['text/html; charset=utf-8', `<h1>Héllo</h1><img src="/a.gif"><script>${script}</script>`],
    '/a.gif': ['image/gif', pixel],
    '/api?q=a|b': ['text/plain', 'answered'],
  };
  const { url, close } = await origin(
    (request, response) => {
      const [type, body] = files[request.url];
      response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' }).end(gzipSync(body));
    },
    { protocol: 'h2' },
  );
  await tapline.curl(`${url}/`, `${url}/a.gif`);
  await tapline.curl('-d', 'ask', `${url}/api?q=a|b`);
  close();
  const path = join(scratch, 'site.har');
  await tapline.engine.call('files.export', { selection: {}, path });
  await page.routeFromHAR(path);
  await page.goto(url);
  await expect(page.getByRole('heading')).toHaveText('Héllo');
  await expect(page).toHaveTitle('answered');
  await expect(page.locator('img')).toHaveJSProperty('naturalWidth', 1);
});

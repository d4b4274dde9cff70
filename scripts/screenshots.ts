// Takes the pictures in docs/images from the demo: `npm run screenshots [-- NAME…]`.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Page } from '@playwright/test';
import UPNG from 'upng-js';
import { serveTapline } from '../e2e/support/tapline.ts';
import { openDemo } from './demo/demo.ts';
import { INVENTORY_PROTO } from './demo/scenarios/grpc.ts';
import { SHOTS } from './demo/shots.ts';
import { findBrowser } from './find-browser.mjs';

const FOLDER = 'docs/images';
const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in SHOTS));
if (unknown) throw new Error(`There is no shot named ${unknown}. There are: ${Object.keys(SHOTS).join(', ')}.`);

const dataDir = mkdtempSync(join(tmpdir(), 'tapline-shots-'));

/** 256 colours look the same in a picture of an interface, at a third of the size. */
function withPalette(png: Buffer): Uint8Array {
  const image = UPNG.decode(new Uint8Array(png).buffer);
  return new Uint8Array(UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256));
}

async function take(page: Page, name: string): Promise<void> {
  const text = await page.locator('body').innerText();
  const path = [dataDir, process.cwd(), homedir()].find((folder) => text.includes(folder));
  if (path) throw new Error(`The shot named ${name} shows ${path}, a path of this computer.`);
  const toasts = page.getByRole('button', { name: 'Dismiss', exact: true });
  for (const _ of await toasts.all()) await toasts.first().dispatchEvent('click');
  await page.mouse.move(0, 0);
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const file = join(FOLDER, `${name}-${colorScheme}.png`);
    writeFileSync(file, withPalette(await page.screenshot({ animations: 'disabled' })));
    console.log(file);
  }
}

const demo = await openDemo();
// The usual port looks better than a random one, but another Tapline may have it.
const tapline = await serveTapline(dataDir, ['--port=8888'], demo.env).catch(() => serveTapline(dataDir, [], demo.env));
try {
  await tapline.engine.call('details.addProto', { path: INVENTORY_PROTO });
  await demo.play(tapline);
  mkdirSync(FOLDER, { recursive: true });
  const browser = await chromium.launch({ executablePath: findBrowser(), args: ['--disable-lcd-text'] });
  for (const [name, arrange] of Object.entries(SHOTS)) {
    if (wanted.length > 0 && !wanted.includes(name)) continue;
    await tapline.engine.call('settings.update', { inspector: { remembered: {} } });
    const page = await browser.newPage({ viewport: { width: 1440, height: 880 } });
    await page.goto(tapline.inspector);
    await arrange(page, tapline, demo);
    await take(page, name);
    await page.close();
  }
  await browser.close();
} finally {
  demo.close();
  await tapline.stop();
  rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 });
}

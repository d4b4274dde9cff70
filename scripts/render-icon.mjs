// Renders the app's icon from its SVG, after a change to that: node scripts/render-icon.mjs
import { readFileSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findBrowser } from './find-browser.mjs';

const browser = await chromium.launch({ executablePath: findBrowser() });
const page = await browser.newPage({ viewport: { width: 1024, height: 1024 } });
await page.setContent(`<body style="margin:0">${readFileSync('src-renderer/icon.svg', 'utf8')}`);
await page.screenshot({ path: 'src-main/hosts/desktop/icon.png', omitBackground: true });
await browser.close();

import { LOGO } from '../pictures.ts';
import type { Scenario } from '../scenario.ts';
import { BROWSER } from './devices.ts';
import { PRODUCTS } from './shop-data.ts';

const SITE = 'https://www.shop.test';
const FEATURED = PRODUCTS.slice(0, 4);

const CARDS = FEATURED.map(
  ({ name, origin, notes }) => `<li><h2>${name}</h2><p>${origin}: ${notes.join(' and ')}</p></li>`,
);
const PAGE = `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Fresh coffee</title><link rel="stylesheet" href="/assets/site.css"><style>body{margin:24px;font-family:system-ui;color:#2b1d14}ul{display:grid;gap:12px;grid-template-columns:1fr 1fr;padding:0;list-style:none}li{padding:12px;border-radius:8px;background:#f5eee6}h2{margin:0;font-size:15px}</style></head><body><h1>Roasted this week</h1><ul>${CARDS.join('')}</ul><a href="/basket">Your basket</a><script src="/assets/app.js"></script></body></html>`;
const STYLES =
  ':root{--brown:#5c3620;--cream:#f5eee6}a{color:var(--brown)}a:hover{text-decoration:none}.basket{position:sticky;top:0;display:flex;gap:8px}@media (max-width:600px){ul{grid-template-columns:1fr}}';
const SCRIPT =
  'const basket=new Map;function add(t,e=1){basket.set(t,(basket.get(t)??0)+e),render()}async function render(){const t=await fetch("/basket",{method:"POST",body:JSON.stringify([...basket])});document.querySelector(".basket").textContent=await t.text()}addEventListener("click",t=>{t.target.dataset.id&&add(t.target.dataset.id)});';
const FEED = `<?xml version="1.0" encoding="utf-8"?><feed xmlns="http://www.w3.org/2005/Atom"><title>New coffees</title>${FEATURED.map(({ id, name }) => `<entry><title>${name}</title><link href="${SITE}/coffee/${id}"/></entry>`).join('')}</feed>`;

/** A browser that is redirected to a page, and loads its files side by side over HTTP/2. */
export const website: Scenario = {
  sites: [
    { host: 'shop.test', plain: true, routes: { 'GET /': { status: 301, headers: { Location: `${SITE}/` } } } },
    {
      host: 'www.shop.test',
      routes: {
        'GET /': {
          type: 'text/html; charset=utf-8',
          body: PAGE,
          encoding: 'br',
          headers: { 'Set-Cookie': ['visit=41; Path=/; Secure', 'theme=light; Max-Age=31536000; SameSite=Lax'] },
          wait: 95,
        },
        'GET /assets/site.css': { type: 'text/css', body: STYLES, encoding: 'br' },
        'GET /assets/app.js': { type: 'text/javascript', body: SCRIPT, encoding: 'gzip', receive: 20 },
        'GET /assets/logo.svg': { type: 'image/svg+xml', body: LOGO },
        'GET /assets/body.woff2': { status: 304 },
        'GET /feed.xml': { type: 'application/atom+xml', body: FEED, encoding: 'gzip' },
      },
    },
  ],
  async play(stage) {
    const browser = stage.device(BROWSER);
    const headers = {
      accept: '*/*',
      'accept-encoding': 'gzip, deflate, br, zstd',
      'accept-language': 'en-GB,en;q=0.9',
    };
    await browser.fetch('http://shop.test/', { headers });
    await browser.fetch(`${SITE}/`, { headers });
    const files = ['assets/site.css', 'assets/app.js', 'assets/logo.svg', 'assets/body.woff2', 'feed.xml'];
    const fromPage = { ...headers, referer: `${SITE}/`, cookie: 'visit=41; theme=light' };
    await Promise.all(files.map((file) => browser.fetch(`${SITE}/${file}`, { headers: fromPage })));
  },
};

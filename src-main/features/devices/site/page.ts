import { createHash } from 'node:crypto';
import type { DevicePlatform } from '../../../../src-shared/api/devices.ts';
import { type Endpoint, formatAuthority } from '../../../../src-shared/model/index.ts';
import { escapeMarkup } from './markup.ts';
import { PAGE_SCRIPT } from './page-script.ts';
import { PAGE_STYLE } from './page-style.ts';

export type PagePlatform = DevicePlatform | 'other';

interface Steps {
  title: string;
  proxy: string;
  download: [path: string, label: string];
  install: string[];
}

export const STEPS: Record<PagePlatform, Steps> = {
  ios: {
    title: 'iOS',
    proxy: 'In <b>Settings › Wi-Fi</b>, tap the info button beside the network, then <b>Configure Proxy › Manual</b>.',
    download: ['/ca.mobileconfig', 'Download the profile'],
    install: [
      'Download it in Safari. Other browsers cannot install a profile.',
      'Open <b>Settings › Profile Downloaded</b> and tap <b>Install</b>.',
      'Switch it on under <b>Settings › General › About › Certificate Trust Settings</b>. Without this, HTTPS still fails.',
    ],
  },
  android: {
    title: 'Android',
    proxy:
      'In the Wi-Fi settings, edit the network, open <b>Advanced options</b>, and set <b>Proxy</b> to <b>Manual</b>.',
    download: ['/ca.der', 'Download the certificate'],
    install: [
      'Open <b>Settings › Security › Encryption &amp; credentials › Install a certificate › CA certificate</b>.',
      'Choose <b>tapline-ca.crt</b> from Downloads.',
      'Chrome now trusts it. An app does only if its debug build opts in: Tapline’s Devices page has the lines.',
    ],
  },
  other: {
    title: 'Other',
    proxy: 'In the network settings of the system or the browser, set the proxy for both HTTP and HTTPS.',
    download: ['/ca.pem', 'Download the certificate'],
    install: [
      'Import it as a trusted root: with Keychain Access on macOS, or into Trusted Root Certification Authorities on Windows.',
      'Firefox has its own list, under <b>Settings › Privacy &amp; Security › Certificates</b>.',
    ],
  },
};

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export const PAGE_POLICY = `default-src 'none'; script-src ${hashOf(PAGE_SCRIPT)}; style-src ${hashOf(PAGE_STYLE)}; connect-src *; img-src data:; frame-ancestors 'none'`;

export interface PageFacts {
  platform: PagePlatform;
  /** Absent for a device that comes through the VPN. */
  proxy?: Endpoint;
  needsPassword: boolean;
  caName: string;
  fingerprint: string;
}

const proxyStep = (where: string, proxy: Endpoint, needsPassword: boolean): string => `<h2>1. Set the proxy</h2>
<p>${where}</p>
<dl><dt>Server</dt><dd>${escapeMarkup(proxy.host)}</dd><dt>Port</dt><dd>${proxy.port}</dd></dl>
${needsPassword ? '<p>It needs the password from Tapline’s Devices page, with any user name.</p>' : ''}
<small>Or set it automatically from <a href="/proxy.pac">http://${escapeMarkup(formatAuthority(proxy))}/proxy.pac</a>.
Switch the proxy off when you are done: without Tapline running, this device has no internet.</small>`;

export function setupPage({ platform, proxy, needsPassword, caName, fingerprint }: PageFacts): string {
  const steps = STEPS[platform];
  const tabs = Object.entries(STEPS).map(
    ([id, { title }]) => `<a href="/?for=${id}"${id === platform ? ' aria-current="page"' : ''}>${title}</a>`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Set up this device for Tapline</title>
<style>${PAGE_STYLE}</style>
<main>
<header><h1>Set up this device</h1><p>So that Tapline, on your computer, can show its traffic.</p></header>
<section aria-label="Live test" aria-live="polite">
<p class="check" id="approved">Checking the approval</p>
<p class="check" id="proxied">Checking the proxy</p>
<p class="check" id="trusted">Checking HTTPS</p>
<button class="button" id="again">Test again</button>
</section>
<nav aria-label="Platform">${tabs.join('')}</nav>
<section>
${proxy ? proxyStep(steps.proxy, proxy, needsPassword) : '<h2>1. Keep the VPN on</h2>\n<p>This device needs no proxy setting.</p>'}
</section>
<section>
<h2>2. Trust the certificate</h2>
<a class="button" href="${steps.download[0]}">${steps.download[1]}</a>
<ol>${steps.install.map((step) => `<li>${step}</li>`).join('')}</ol>
<small>Also as <a href="/ca.pem">PEM</a>, <a href="/ca.der">DER</a> or an <a href="/ca.mobileconfig">iOS profile</a>.</small>
</section>
<section>
<h2>${escapeMarkup(caName)}</h2>
<small>Whoever holds its key can read this device’s HTTPS traffic. Check that this SHA-256 fingerprint is the one beside the QR code in Tapline.</small>
<code>${fingerprint}</code>
</section>
</main>
<script>${PAGE_SCRIPT}</script>
</html>
`;
}

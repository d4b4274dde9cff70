import { X509Certificate } from 'node:crypto';
import { OWN_HOST } from '../../../../src-shared/api/devices.ts';
import { commonName } from '../../../../src-shared/distinguished-name.ts';
import {
  type Endpoint,
  formatAuthority,
  type Header,
  headerValue,
  parseAuthority,
} from '../../../../src-shared/model/index.ts';
import { answer } from '../../../exchange/answer.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import type { Ca } from '../../../net/ca/ca.ts';
import { type DeviceActivity, platformOf } from '../activity.ts';
import type { Admission } from '../admission/admission.ts';
import { iosProfile } from './ios-profile.ts';
import { PAGE_POLICY, type PagePlatform, STEPS, setupPage } from './page.ts';

interface Site {
  ca: Ca;
  admission: Admission;
  activity: DeviceActivity;
  port: number;
}

const json = (value: object, headers?: Header[]): Response =>
  answer(200, 'application/json', `${JSON.stringify(value)}\n`, headers);

const nameOf = ({ pem }: Ca): string => commonName(new X509Certificate(pem).subject ?? '') || 'Tapline CA';

const isPlatform = (text: string | null): text is PagePlatform => Object.hasOwn(STEPS, text ?? '');

/** The proxy as this client reaches it: by the name that it asked for, which a NAT may hide, or else by its socket. */
function proxyOf({ port }: Site, { head, live }: Request): Endpoint {
  const asked = parseAuthority(head.authority, 80);
  if (asked && asked.host.toLowerCase() !== OWN_HOST && /^[\w.:-]+$/.test(asked.host)) return asked;
  return { host: live.client?.record.local?.host ?? '127.0.0.1', port };
}

function certificate({ activity }: Site, { head, live }: Request, type: string, name: string, bytes: string | Buffer) {
  if (live.client) activity.see(live.client, head, 'certificate');
  return answer(200, type, bytes, [['Content-Disposition', `attachment; filename="${name}"`]]);
}

const PAGES: Record<string, (site: Site, request: Request) => Response> = {
  '/'(site, request) {
    const { head, live } = request;
    const chosen = new URLSearchParams(head.target.slice(1)).get('for');
    const page = setupPage({
      platform: isPlatform(chosen) ? chosen : (platformOf(headerValue(head.headers, 'user-agent') ?? '') ?? 'other'),
      proxy: site.admission.vpnAddresses.has(live.exchange.client) ? undefined : proxyOf(site, request),
      needsPassword: site.admission.needsPassword(live.exchange.client),
      caName: nameOf(site.ca),
      fingerprint: site.ca.fingerprint,
    });
    return answer(200, 'text/html; charset=utf-8', page, [['Content-Security-Policy', PAGE_POLICY]]);
  },
  '/ca.pem': (site, request) => certificate(site, request, 'application/x-pem-file', 'tapline-ca.pem', site.ca.pem),
  '/ca.der': (site, request) =>
    certificate(site, request, 'application/x-x509-ca-cert', 'tapline-ca.crt', site.ca.export('der')),
  '/ca.mobileconfig'(site, request) {
    const profile = iosProfile(site.ca.export('der'), nameOf(site.ca));
    return certificate(site, request, 'application/x-apple-aspen-config', 'tapline.mobileconfig', profile);
  },
  '/proxy.pac'(site, request) {
    const script = `function FindProxyForURL(url, host) {\n  return "PROXY ${formatAuthority(proxyOf(site, request))}";\n}\n`;
    return answer(200, 'application/x-ns-proxy-autoconfig', script);
  },
  '/hello': (_, { destination }) =>
    json({ hello: 'from Tapline', decrypted: destination.scheme === 'https' }, [['Access-Control-Allow-Origin', '*']]),
  '/status'({ admission }, { live }) {
    const address = live.exchange.client;
    return json({ address, approved: admission.admits(address) || admission.vpnAddresses.has(address) });
  },
};

/** The set-up page and its files. None of them is secret: a device that is not approved reads them too. */
export function answerSite(site: Site, request: Request): Response {
  const [path = ''] = request.head.target.split('?', 1);
  const page = Object.hasOwn(PAGES, path) ? PAGES[path] : undefined;
  const missing = `This is Tapline's proxy, and it has no such page. To set up a device, open / here.\n`;
  return page ? page(site, request) : answer(404, 'text/plain; charset=utf-8', missing);
}

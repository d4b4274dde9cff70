import { createHash } from 'node:crypto';
import type { Scenario } from '../scenario.ts';
import type { Route } from '../sites.ts';
import { SCRIPT } from './devices.ts';

const REALM = 'Roastery camera';
const NONCE = '5f3a9c1e77b04d2a';
const PATH = '/cgi-bin/status';

const md5 = (...parts: string[]): string => createHash('md5').update(parts.join(':')).digest('hex');
const digestFor = (uri: string, nc: string, cnonce: string): string =>
  md5(md5('admin', REALM, 'espresso'), NONCE, nc, cnonce, 'auth', md5('GET', uri));

/** Takes `admin` with the password `espresso`. */
const status: Route = ({ headers: { authorization = '' }, url = '' }) => {
  const field = (name: string) => new RegExp(`\\b${name}="?([^",]+)`).exec(authorization)?.[1] ?? '';
  if (field('response') !== digestFor(url, field('nc'), field('cnonce'))) {
    return { status: 401, headers: { 'WWW-Authenticate': `Digest realm="${REALM}", nonce="${NONCE}", qop="auth"` } };
  }
  return {
    type: 'text/xml',
    body: '<?xml version="1.0"?><status><recording>true</recording><storage free="61%"/></status>',
  };
};

/** Bare line feeds, a space before a colon, no length, and Latin-1 under the wrong type. */
const SLOPPY_REPLY =
  'HTTP/1.0 200\nServer : RoastCtl 1.3\ncontent-type:text/html\n\n{"drum":"204\xb0C","fan":60,"phase":"first crack"}';

/** Embedded devices: one that asks for Digest, and one whose HTTP is sloppy. */
export const gadgets: Scenario = {
  sites: [
    { host: 'camera.test', plain: true, dnsMs: 4, connectMs: 6, routes: { [`GET ${PATH}`]: status } },
    {
      host: 'roaster.test',
      dnsMs: 4,
      connectMs: 9,
      raw: (socket) => socket.once('data', () => setTimeout(() => socket.end(SLOPPY_REPLY, 'latin1'), 120)),
    },
  ],
  async play(stage) {
    const script = stage.device(SCRIPT);
    await script.fetch(`http://camera.test${PATH}`);
    const proof = `nc=00000001, cnonce="0a4f113b", response="${digestFor(PATH, '00000001', '0a4f113b')}"`;
    const authorization = `Digest username="admin", realm="${REALM}", nonce="${NONCE}", uri="${PATH}", qop=auth, ${proof}`;
    await script.fetch(`http://camera.test${PATH}`, { headers: { authorization } });
    // Node's own parser refuses this reply, which Tapline passes on as it came.
    await script.fetch('http://roaster.test/state').catch(() => {});
  },
};

import { expect, it } from 'vitest';
import { captureOf } from '../../../capture/formats/testing/convert.ts';
import { sampleExchange } from '../../../capture/store/testing/samples.ts';
import { analyzed } from '../testing/captures.ts';

const TOKEN = 'k7Qx9/Zp2+Lm4Vb8Rt1Ws6Yd3==';
const ID_TOKEN = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2lnX3Q5';
const SID = 's9Fh2Kd8Lq0Zx7Cv';
const bearer = { requestHeaders: [['Authorization', `Bearer ${TOKEN}`]] };
const login = { url: 'https://api.shop.co.uk/login', sent: '{"password":"tr0ub4dor&3"}', got: `{"token":"${TOKEN}"}` };
const oauth = (url) => ({
  url,
  sent: 'grant_type=authorization_code&code=Splx10Be7Zq4Yb6W',
  got: JSON.stringify({ access_token: TOKEN, id_token: ID_TOKEN }),
});

function leaks(...samples) {
  const entries = samples.map(({ sent, got, ...sample }, at) => ({
    exchange: sampleExchange(at + 1, { method: sent ? 'POST' : 'GET', ...sample }),
    bytes: { request: sent && Buffer.from(sent), response: got && Buffer.from(got) },
    messages: [],
  }));
  const { findings } = analyzed(captureOf(entries));
  return findings.filter(({ id }) => id === 'secret-leak').map(({ exchanges, summary }) => `${exchanges}: ${summary}`);
}

it('finds a secret at another site, in any encoding', () => {
  expect(
    leaks(
      { ...login, responseHeaders: [['Set-Cookie', `sid=${SID}; Secure`]] },
      { url: 'https://cdn.shop.co.uk/a', ...bearer },
      { url: 'https://other.co.uk/a', ...bearer },
      { url: 'https://stats.test/e', sent: btoa(`{"cookie":"sid=${SID}"}`) },
      { url: 'https://ads.test/p?f=tr0ub4dor%263' },
    ),
  ).toEqual([
    '3: A token of shop.co.uk went to another site, other.co.uk, in the Authorization header of 1 request.',
    '4: A session cookie of shop.co.uk went to another site, stats.test, in the body of 1 request.',
    '5: A password of shop.co.uk went to another site, ads.test, in the URL of 1 request.',
  ]);
  expect(leaks({ url: 'https://a.github.io/', ...bearer }, { url: 'https://b.github.io/', ...bearer })).toHaveLength(1);
});

it('finds a secret in a URL or in the clear, but not on loopback', () => {
  expect(
    leaks(
      login,
      { url: `https://api.shop.co.uk/me?t=${encodeURIComponent(TOKEN)}` },
      { url: 'http://router.test/in', sent: 'user=a&password=admin' },
      { url: 'http://nas.test/', requestHeaders: [['Authorization', `Basic ${btoa('a:b')}`]] },
      { url: 'http://localhost:3000/in', sent: 'password=admin' },
    ),
  ).toEqual([
    '2: A token was in the URL of 1 request.',
    '3: A password crossed the network unencrypted, in the body of 1 request over plain HTTP.',
    '4: A password crossed the network unencrypted, in the Authorization header of 1 request over plain HTTP.',
  ]);
});

it('takes an OAuth sign-in for what it is, and still sees its token stray', () => {
  const callback = 'https://app.test/cb?code=Splx10Be7Zq4Yb6W&state=af0ifjsldkj9X2mQ';
  const signIn = [
    {
      url: 'https://id.test/authorize?state=af0ifjsldkj9X2mQ&code_challenge=E9Melhoa2OwvFrEMTJguCH',
      responseHeaders: [['Location', callback]],
    },
    { url: callback },
    oauth('https://id.test/token'),
    { url: 'https://id.test/userinfo', ...bearer },
    { url: 'https://app.test/session', sent: `{"id_token":"${ID_TOKEN}"}` },
    { url: 'https://api.app.test/me?pageToken=Cg9hYmM5X2Q3ZTFmMw', ...bearer },
    { url: `https://id.test/logout?id_token_hint=${ID_TOKEN}` },
  ];
  expect(leaks(...signIn)).toEqual([]);
  const stray = { url: 'https://stats.test/e', ...bearer };
  expect(leaks(...signIn, stray)).toEqual([expect.stringMatching(/^8: A token of id.test/)]);
  expect(leaks(oauth('https://app.test/token'), { url: 'https://app.test/me', ...bearer }, stray)).toHaveLength(1);
});

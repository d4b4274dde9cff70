import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseChallenges } from './challenges.ts';
import { offersIn } from './offers.ts';

const parsed = (...values) => parseChallenges(values).map(({ scheme, params }) => [scheme, Object.fromEntries(params)]);
const answer = (challenge, login, uri, cnonce) =>
  parsed(offersIn([challenge])[0].nonce.answer(login, { method: 'GET', uri }, cnonce))[0][1];

describe('challenges', () => {
  test('are read from one header or many, past other schemes', () => {
    expect(
      parsed('Negotiate abc==, NTLM, Basic REALM = "a, b=\\"c\\"" ,, Digest nonce=YQ==,qop="auth, auth-int"', 'Bearer'),
    ).toEqual([
      ['negotiate', {}],
      ['ntlm', {}],
      ['basic', { realm: 'a, b="c"' }],
      ['digest', { nonce: 'YQ==', qop: 'auth, auth-int' }],
      ['bearer', {}],
    ]);
  });

  test('keep any quoted value, and never throw', () => {
    const anything = fc.string({ unit: fc.constantFrom(...'ab =,"\\\t') });
    fc.assert(
      fc.property(anything, (text) => {
        parsed(text);
        expect(parsed(`Digest realm="${text.replace(/["\\]/g, '\\$&')}", nonce=1`)).toEqual([
          ['digest', { realm: text, nonce: '1' }],
        ]);
      }),
      { seed: 7616 },
    );
  });

  test('are offered strongest first, without those that cannot be answered', () => {
    const offers = offersIn([
      'Basic realm=a, Digest realm=b, nonce=1',
      'Digest realm=c, nonce=1, algorithm=SHA-1, Digest realm=d, nonce=1, algorithm=sha-256, Digest realm=e, nonce=1, qop=odd',
    ]);
    expect(offers.map(({ realm }) => realm)).toEqual(['d', 'b', 'a']);
  });
});

describe('the worked examples', () => {
  test.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('RFC 7616 section 3.9.1 with %s', (algorithm, response) => {
    const opaque = 'FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS';
    const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="${opaque}"`;
    const login = { username: 'Mufasa', password: 'Circle of Life' };
    const fields = answer(challenge, login, '/dir/index.html', 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ');
    expect(fields).toMatchObject({ response, opaque, algorithm, qop: 'auth', nc: '00000001' });
  });

  // The RFC's own figures come from truncating SHA-512, and not from SHA-512/256. These are the corrected ones.
  test('RFC 7616 section 3.9.2, with userhash and with an encoded name', () => {
    const challenge =
      'Digest realm="api@example.org", qop="auth", algorithm=SHA-512-256, nonce="5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK", charset=UTF-8';
    const rest = [
      { username: 'Ja\u0308søn Doe', password: 'Secret, or not?' },
      '/doe.json',
      'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v',
    ] as const;
    const response = '3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5';
    const username = '793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b';
    expect(answer(`${challenge}, userhash=true`, ...rest)).toMatchObject({ username, response, userhash: 'true' });
    expect(answer(challenge, ...rest)).toMatchObject({ 'username*': "UTF-8''J%C3%A4s%C3%B8n%20Doe", response });
  });

  test('RFC 2617 section 3.5', () => {
    const challenge =
      'Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093"';
    const fields = answer(challenge, { username: 'Mufasa', password: 'Circle Of Life' }, '/dir/index.html', '0a4f113b');
    expect(fields.response).toBe('6629fae49393a05397450978507c4ef1');
  });
});

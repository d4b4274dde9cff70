import { createHash, randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';

const random = () => randomBytes(20).toString('base64');
const challengeOf = (verifier) => createHash('sha256').update(verifier).digest('base64url');
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

/** A server that takes only the values that it gave last, so that a recording is stale as soon as it is replayed. */
export function shopServer() {
  const now = { orders: 9007199254740993n, broken: false };
  const issue = (name) => (now[name] = random());
  async function handle(request: IncomingMessage, response: ServerResponse) {
    const { pathname, searchParams: query } = new URL(request.url, 'http://shop.test');
    const body = await text(request);
    const form = new URLSearchParams(body);
    const send = (holds, content = '', status = 200, headers = {}) =>
      holds ? response.writeHead(status, headers).end(content) : response.writeHead(401).end();
    const tokens = () => JSON.stringify({ access_token: issue('access'), refresh_token: issue('refresh') });
    const bearer = request.headers.authorization === `Bearer ${now.access}`;
    if (pathname === '/authorize') {
      Object.assign(now, { challenge: query.get('code_challenge'), state: query.get('state') });
      const page = `<form><input type=hidden name="csrf" value="${issue('csrf').replaceAll('+', '&#43;')}"></form>`;
      return send(true, page, 200, { 'Set-Cookie': `sid=${encodeURIComponent(issue('sid'))}; HttpOnly` });
    }
    if (pathname === '/login') {
      const Location = `/done?${new URLSearchParams({ code: issue('code'), state: now.state })}`;
      const holds = form.get('csrf') === now.csrf && request.headers.cookie === `sid=${encodeURIComponent(now.sid)}`;
      return send(holds && !now.broken, '', 302, { Location });
    }
    if (form.get('grant_type') === 'refresh_token') return send(form.get('refresh_token') === now.refresh, tokens());
    if (pathname === '/token')
      return send(form.get('code') === now.code && challengeOf(form.get('code_verifier')) === now.challenge, tokens());
    if (pathname === '/orders') return send(bearer, `{"id":${++now.orders},"page":1}`, 201);
    if (pathname === '/graphql')
      return send(bearer && body.includes(`"id":${now.orders}}`), `{"endCursor":"${issue('cursor')}"}`);
    send(
      bearer && pathname === `/orders/${now.orders}` && query.get('after') === now.cursor && query.get('page') === '1',
    );
  }
  return { now, handle };
}

export const SHOP_STATUSES = [200, 302, 200, 201, 200, 200, 200];

/** Signs in by OAuth with PKCE through an HTML form, orders, refreshes its token and reads a page of the order. */
export async function visitShop(fetch) {
  const [verifier, state] = [randomBytes(32).toString('hex'), randomBytes(12).toString('hex')];
  const post = (path, fields, headers) =>
    fetch('POST', path, { ...FORM, ...headers }, String(new URLSearchParams(fields)));
  const page = await fetch('GET', `/authorize?state=${state}&code_challenge=${challengeOf(verifier)}`);
  const csrf = /value="(.*?)"/.exec(page.body)[1].replaceAll('&#43;', '+');
  const login = await post(
    '/login',
    { csrf, password: 'open sesame 7' },
    { cookie: page.headers['set-cookie'][0].split(';')[0] },
  );
  const code = new URLSearchParams(login.headers.location.slice(6)).get('code');
  let tokens = JSON.parse(
    (await post('/token', { grant_type: 'authorization_code', code, code_verifier: verifier })).body,
  );
  const signed = () => ({ authorization: `Bearer ${tokens.access_token}`, 'content-type': 'application/json' });
  const [id] = /\d+/.exec((await fetch('POST', '/orders', signed(), '{"page":1}')).body);
  tokens = JSON.parse(
    (await post('/token', { grant_type: 'refresh_token', refresh_token: tokens.refresh_token })).body,
  );
  const found = await fetch(
    'POST',
    '/graphql',
    signed(),
    `{"query":"query($id: ID!) { order(id: $id) }","variables":{"id":${id}}}`,
  );
  await fetch('GET', `/orders/${id}?page=1&after=${encodeURIComponent(JSON.parse(found.body).endCursor)}`, signed());
}

import { expect, it } from 'vitest';
import { sampleExchange } from '../store/testing/samples.ts';
import { mapCarried } from './carried.ts';
import { Linker } from './links.ts';

const TOKEN = 'k7Qx9/Zp2+Lm4Vb8Rt1Ws6Yd3==';
const UUID = '3f2b8c1e-7a4d-4e9b-9c55-0d6e1f2a3b4c';
const text = (body = '') => (typeof body === 'string' ? body : JSON.stringify(body));

/** Each step is `[request line, { headers, body, sets, gives }]`. Gives the links as `from source > to place`. */
function linksOf(...steps) {
  const linker = new Linker();
  return steps.flatMap(([line, { headers = {}, body, sets = {}, gives } = {}], at) => {
    const [method, target] = line.split(' ');
    const exchange = sampleExchange(at + 1, { method, url: `https://api.test${target}` });
    return linker
      .add(
        exchange,
        { target, headers: Object.entries(headers), body: text(body) },
        { headers: Object.entries(sets), body: text(gives) },
      )
      .map(({ from, source, to, place }) => `${from} ${source} > ${to} ${place}`);
  });
}

it.each([
  ['a header', 'GET /a', { headers: { Authorization: `Bearer ${TOKEN}` } }, 'Authorization header'],
  ['a login', 'GET /a', { headers: { Authorization: `Basic ${btoa(`ann:${TOKEN}`)}` } }, 'Authorization header'],
  ['a query', `GET /a?t=${encodeURIComponent(TOKEN)}`, {}, 'query t'],
  ['a query, unencoded', `GET /a?t=${TOKEN}`, {}, 'query t'],
  ['a path', `GET /a/${encodeURIComponent(TOKEN)}`, {}, 'path segment 2'],
  [
    'escaped JSON',
    'PUT /a',
    { body: `{"a":{"b":"${TOKEN.replace('/', '\\/').replace('+', '\\u002b')}"}}` },
    'JSON a.b',
  ],
  ['base64', 'GET /a', { headers: { 'X-Who': btoa(JSON.stringify({ t: TOKEN })) } }, 'X-Who header › base64 › JSON t'],
  ['a URL in a URL', `GET /a?u=${encodeURIComponent(`/b?t=${encodeURIComponent(TOKEN)}`)}`, {}, 'query u › query t'],
  ['XML', 'PUT /a', { body: `<a><s:Key>${TOKEN}</s:Key></a>` }, 'element Key'],
  ['a sentence', 'PUT /a', { body: { note: `use ${TOKEN} now` } }, 'JSON note'],
  [
    'a multipart form',
    'PUT /a',
    {
      headers: { 'Content-Type': 'multipart/form-data' },
      body: `--b\r\nContent-Disposition: form-data; name="t"\r\n\r\n${TOKEN}\r\n--b--`,
    },
    'part t',
  ],
])('finds a random value in %s, and puts a new one there in the same encoding', (_, line, request, place) => {
  expect(linksOf(['POST /in', { gives: { x: TOKEN } }], [line, request])).toEqual([`1 body.$.x > 2 ${place}`]);
  const fresh = 'N3w+/9aB8cD7eF6gH5jK4==';
  const before = {
    target: line.split(' ')[1],
    headers: Object.entries(request.headers ?? {}),
    body: text(request.body),
  };
  expect(mapCarried(before, () => undefined)).toEqual(before);
  const { target, headers, body } = mapCarried(before, ({ value }) => (value === TOKEN ? fresh : undefined));
  const again = linksOf(
    ['POST /in', { gives: { x: fresh } }],
    [`PUT ${target}`, { headers: Object.fromEntries(headers), body }],
  );
  expect(again).toEqual([`1 body.$.x > 2 ${place}`]);
});

it('links a short id only where it names the same thing', () => {
  const links = linksOf(
    ['POST /v1/orders', { gives: { id: 1, userId: 7, count: 2 } }],
    ['GET /v1/orders/1?page=1&limit=7'],
    ['GET /v1/users/1/posts/7'],
    ['POST /pay', { body: { order_id: 1, quantity: 1, order_count: 1, product: { id: 1 }, user: { id: 7 } } }],
    ['GET /v1/orders/11'],
  );
  expect(links).toEqual([
    '1 body.$.id > 2 path segment 3',
    '1 body.$.id > 4 JSON order_id',
    '1 body.$.userId > 4 JSON user.id',
  ]);
});

it('tells apart two new things that have the same id', () => {
  const links = linksOf(
    ['POST /users', { gives: { id: 1 } }],
    ['POST /users/1/notes', { gives: { id: 1 } }],
    ['GET /users/1/notes/1'],
  );
  expect(links.slice(1)).toEqual(['1 body.$.id > 3 path segment 2', '2 body.$.id > 3 path segment 4']);
});

it('leaves dates, constants, page numbers and what the client made itself', () => {
  const shared = {
    day: '2026-03-09',
    at: '2026-03-09T10:11:12.123456Z',
    ms: 1773051072123,
    type: 'application/vnd.api+json',
    locale: 'en-US',
    version: '4.12.0-beta.1+build2026',
    event: 'ShoppingCartCheckoutCompletedV2',
    host: 'eu-west-1.api.example.com',
    page: 1,
    next: 2,
  };
  const links = linksOf(
    [`GET /users/5?client_id=${UUID}`, { gives: { ...shared, id: 5, client_id: UUID } }],
    [`POST /users/5?page=2&client_id=${UUID}`, { body: { ...shared, next: undefined } }],
  );
  expect(links).toEqual([]);
});

it('follows cursors, in a body and in a Link header', () => {
  const links = linksOf(
    ['GET /feed?page=1', { gives: { next_cursor: 'c2', page: 1 } }],
    ['GET /feed?cursor=c2', { sets: { Link: '</feed?after=c3&page=3>; rel="next"' } }],
    ['GET /feed?after=c3&page=3'],
  );
  expect(links).toEqual(['1 body.$.next_cursor > 2 query cursor', '2 links.next | query after > 3 query after']);
});

it('links GraphQL variables and arguments', () => {
  const links = linksOf(
    [
      'POST /graphql',
      { body: { query: 'mutation { createPost { id } }' }, gives: { data: { createPost: { id: '12' } } } },
    ],
    [
      'POST /graphql',
      { body: { query: 'query($id: ID!) { post(id: $id) { title } }', variables: { id: '12', first: 12 } } },
    ],
    ['POST /graphql', { body: { query: '{ post(id: "12") { title } author(id: "12") { name } }' } }],
  );
  expect(links).toEqual([
    '1 body.$.data.createPost.id > 2 JSON variables.id',
    '1 body.$.data.createPost.id > 3 JSON query › argument post.id',
  ]);
});

it('links a cookie by its name, and its decoded value in a header', () => {
  const links = linksOf(
    [
      'GET /',
      { sets: { 'Set-Cookie': `XSRF-TOKEN=${encodeURIComponent(TOKEN)}; Expires=Wed, 21 Oct 2026 07:28:00 GMT, n=1` } },
    ],
    ['GET /a', { headers: { Cookie: `m=1; n=1; XSRF-TOKEN=${encodeURIComponent(TOKEN)}`, 'X-XSRF-TOKEN': TOKEN } }],
  );
  expect(links).toEqual([
    '1 cookies.n > 2 cookie n',
    '1 cookies.XSRF-TOKEN > 2 cookie XSRF-TOKEN',
    '1 cookies.XSRF-TOKEN | decoded > 2 X-XSRF-TOKEN header',
  ]);
});

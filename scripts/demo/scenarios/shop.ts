import { randomUUID } from 'node:crypto';
import type { Fetch } from '../device.ts';
import { cupPicture } from '../pictures.ts';
import type { Scenario } from '../scenario.ts';
import type { Reply, Route, Site } from '../sites.ts';
import { PHONE } from './devices.ts';
import { accessToken, hasExpired, multipart, ORDER, PRODUCTS } from './shop-data.ts';

const API = 'https://api.shop.test';
const TABLES = [
  [42, 122, 128],
  [214, 122, 74],
  [104, 92, 178],
  [88, 140, 84],
] as const;

const cart = (quantity: number) => ({
  id: 'cart_8f31',
  lines: [
    { product: 1041, name: PRODUCTS[0]?.name, quantity },
    { product: 1043, name: PRODUCTS[2]?.name, quantity: 1 },
  ],
  total: { amount: 1250 * quantity + 1290, currency: 'EUR' },
  freeShipping: quantity > 1,
});

const products: Route = () => ({
  body: { page: 1, total: 132, items: PRODUCTS },
  encoding: 'gzip',
  wait: 140,
  receive: 30,
  headers: {
    'Cache-Control': 'private, max-age=60',
    'Server-Timing': 'db;desc="Database";dur=96.4, render;desc="Rendering";dur=21',
    'X-Request-Id': randomUUID(),
  },
});

const api: Site = {
  host: 'api.shop.test',
  dnsMs: 38,
  tlsMs: 55,
  routes: {
    'GET /v1/config': {
      body: { minimumVersion: '4.2.0', currency: 'EUR', flags: { giftCards: true, newCheckout: false } },
    },
    'GET /v1/me': ({ headers }) =>
      hasExpired(headers.authorization)
        ? {
            status: 401,
            headers: { 'WWW-Authenticate': 'Bearer error="invalid_token"' },
            body: { error: 'token_expired' },
          }
        : { body: { id: 'customer-7312', locale: 'en-GB', points: 420, newsletter: false } },
    'POST /oauth/token': () => ({
      body: { access_token: accessToken(), token_type: 'Bearer', expires_in: 3600 },
      headers: { 'Set-Cookie': 'session=c1f0a97e52; Path=/; Max-Age=86400; Secure; HttpOnly; SameSite=Lax' },
      wait: 110,
    }),
    'GET /v1/products': products,
    'POST /graphql': {
      body: { data: { product: { name: PRODUCTS[0]?.name, reviews: [{ stars: 5, text: 'Bright and floral.' }] } } },
      encoding: 'gzip',
      wait: 85,
    },
    'GET /v1/cart': { body: cart(1) },
    'PATCH /v1/cart': { body: cart(2) },
    'DELETE /v1/wishlist/1046': { status: 204 },
    'POST /v1/reviews': { status: 201, body: { id: 5512, state: 'awaiting moderation' }, wait: 160 },
    'GET /v1/recommendations': {
      status: 500,
      body: { error: 'internal', message: 'The ranking service timed out.' },
      wait: 420,
    },
    'POST /v1/orders': { status: 201, type: 'application/json', body: ORDER, wait: 230 },
  },
};

const picture = (table: (typeof TABLES)[number]): Reply => ({
  type: 'image/png',
  body: cupPicture(table),
  headers: { 'Cache-Control': 'public, max-age=604800' },
  receive: 45,
});

const images: Site = {
  host: 'img.shop.test',
  routes: Object.fromEntries(TABLES.map((table, index) => [`GET /products/${1041 + index}.png`, picture(table)])),
};

/** A Flutter app that starts, renews its token, browses and orders. */
export const shop: Scenario = {
  sites: [api, images],
  async play(stage) {
    const phone = stage.device(PHONE);
    let token = accessToken(75);
    const call = (path: string, init: Fetch = {}) =>
      phone.fetch(API + path, {
        ...init,
        headers: { 'accept-encoding': 'gzip', authorization: `Bearer ${token}`, ...init.headers },
      });

    await phone.fetch(`${API}/v1/config?platform=android&version=4.7.1`);
    await call('/v1/me');
    const renewed = await phone.fetch(`${API}/oauth/token`, {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: 'grant_type=refresh_token&refresh_token=rt_5d1c09b7&scope=cart+orders&device=Pixel+9+%28caf%C3%A9%29',
    });
    token = JSON.parse(renewed.body.toString()).access_token;
    await call('/v1/me');
    await call('/v1/products?category=coffee&sort=popular&page=1', {
      headers: { cookie: 'session=c1f0a97e52; currency=EUR' },
    });
    await Promise.all(PRODUCTS.slice(0, TABLES.length).map(({ image }) => phone.fetch(image)));
    await call('/graphql', {
      body: {
        operationName: 'ProductReviews',
        query:
          'query ProductReviews($id: ID!, $first: Int = 10) { product(id: $id) { name reviews(first: $first) { stars text } } }',
        variables: { id: '1041', first: 3 },
      },
    });
    await call('/v1/cart');
    await call('/v1/cart', { method: 'PATCH', body: { product: 1041, quantity: 2 } });
    await Promise.all([
      call('/v1/recommendations'),
      call('/v1/coupons/WELCOME10'),
      call('/v1/wishlist/1046', { method: 'DELETE' }),
    ]);
    await call('/v1/reviews', {
      headers: { 'content-type': 'multipart/form-data; boundary=dart-http-boundary-7Qx2' },
      body: multipart('dart-http-boundary-7Qx2', [
        ['name="product"', '1041'],
        ['name="review"\r\nContent-Type: application/json', '{"stars":5,"text":"Bright and floral."}'],
        ['name="photo"; filename="morning.png"\r\nContent-Type: image/png', cupPicture(TABLES[1], 300, 200)],
      ]),
    });
    await call('/v1/orders', { body: { cart: 'cart_8f31', delivery: 'standard' } });
  },
};

import { createHmac } from 'node:crypto';

const COFFEES = [
  ['Yirgacheffe', 'Ethiopia', 'jasmine', 'lemon'],
  ['Huila', 'Colombia', 'caramel', 'red apple'],
  ['Nyeri', 'Kenya', 'blackcurrant', 'grapefruit'],
  ['Antigua', 'Guatemala', 'cocoa', 'orange'],
  ['Tarrazú', 'Costa Rica', 'honey', 'apricot'],
  ['Cerrado', 'Brazil', 'hazelnut', 'toffee'],
] as const;

export const PRODUCTS = Array.from({ length: 24 }, (_, index) => {
  const [region, origin, ...notes] = COFFEES[index % COFFEES.length] ?? COFFEES[0];
  const grams = 250 * (1 + Math.floor(index / COFFEES.length));
  return {
    id: 1041 + index,
    name: `${region}, ${grams} g`,
    origin,
    price: { amount: grams * 5 + index * 10, currency: 'EUR' },
    notes,
    inStock: index % 7 !== 3,
    discount: null,
    image: `https://img.shop.test/products/${1041 + (index % 4)}.png`,
  };
});

/** Written out, since its ids are too large for a JavaScript number. */
export const ORDER =
  '{"id":9007199254740993127,"status":"confirmed","total":{"amount":3790,"currency":"EUR"},"lines":[{"product":1041,"quantity":2},{"product":1043,"quantity":1}],"tracking":"wss://live.shop.test/orders"}';

/** A token that was issued this many minutes ago and lasts for an hour. */
export function accessToken(minutesAgo = 0): string {
  const iat = Math.floor(Date.now() / 1000) - minutesAgo * 60;
  const parts = [
    { alg: 'HS256', typ: 'JWT' },
    { sub: 'customer-7312', scope: 'cart orders', iat, exp: iat + 3600 },
  ];
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${signed}.${createHmac('sha256', 'demo').update(signed).digest('base64url')}`;
}

/** Whether an `Authorization` header holds an `accessToken` whose hour is over. */
export function hasExpired(authorization = ''): boolean {
  const claims = Buffer.from(authorization.split('.')[1] ?? '', 'base64url').toString();
  return Number(/"exp":(\d+)/.exec(claims)?.[1]) < Date.now() / 1000;
}

export function multipart(boundary: string, parts: [head: string, content: string | Buffer][]): Buffer {
  const pieces = parts.flatMap(([head, content]) => [
    `--${boundary}\r\nContent-Disposition: form-data; ${head}\r\n\r\n`,
    content,
    '\r\n',
  ]);
  return Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece)));
}

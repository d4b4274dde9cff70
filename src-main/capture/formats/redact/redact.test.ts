import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { sampleExchange } from '../../store/testing/samples.ts';
import { captureOf, fields, harEntry, harFile, harOf, imported } from '../testing/convert.ts';
import { redactEntry } from './entry.ts';

const JWT = 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln';
const OPAQUE = 'q7Zk2Xv9Lw4Rb8Tn3Hc6Pd';

function redacted(sample, body = '') {
  const bodies = { request: { size: body.length, stored: body.length } };
  const entry = {
    exchange: sampleExchange(1, { bodies, ...sample }),
    bytes: { request: Buffer.from(body) },
    messages: [],
  };
  return { count: redactEntry(entry), exchange: entry.exchange, body: entry.bytes.request.toString() };
}

it.each([
  ['Authorization', 'Basic YTpi', 'Basic REDACTED'],
  ['Proxy-Authorization', 'k3y', 'REDACTED'],
  ['X-Api-Key', 'k', 'REDACTED'],
  ['Cookie', 'a=1; b=x=2', 'a=REDACTED; b=REDACTED'],
  [
    'Set-Cookie',
    'a=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT; Path=/, b=2',
    'a=REDACTED; Expires=Wed, 21 Oct 2026 07:28:00 GMT; Path=/, b=REDACTED',
  ],
  ['Location', '/cb?state=1&code=2#access_token=3', '/cb?state=1&code=REDACTED#access_token=REDACTED'],
  ['Referer', 'https://u:pw@a.test/?next=%2Fx%3Ftoken%3D1', 'https://u:REDACTED@a.test/?next=%2Fx%3Ftoken%3DREDACTED'],
  ['Sec-WebSocket-Protocol', `chat, ${JWT}`, 'chat, REDACTED'],
  ['Sec-WebSocket-Protocol', 'v12.stomp, access_token, k3y, chat', 'v12.stomp, access_token, REDACTED, chat'],
  ['Sec-WebSocket-Protocol', 'realtime, insecure-api-key.k3y.x', 'realtime, insecure-api-key.REDACTED'],
  ['X-Parse-Master-Key', 'k', 'REDACTED'],
  ['DD-APPLICATION-KEY', 'k', 'REDACTED'],
  ['X-RapidShop-Key', 'k', 'REDACTED'],
  ['X-Shop-Key-Live', 'k', 'REDACTED'],
  ['X-Token-Id', 'k', 'REDACTED'],
  ['X-Honeycomb-Team', OPAQUE, 'REDACTED'],
  ['X-JFrog-Art-Api', OPAQUE, 'REDACTED'],
  ['Auth-Blob', OPAQUE, 'REDACTED'],
  ['X-Request-Id', OPAQUE, OPAQUE],
  ['X-Amz-Content-Sha256', OPAQUE, OPAQUE],
  ['X-Team', 'platform-engineering', 'platform-engineering'],
  ['Refresh', '0;url=https://a.test/2', '0;url=https://a.test/2'],
  ['Idempotency-Key', 'abc', 'abc'],
  ['Sec-WebSocket-Key', 'abc', 'abc'],
  ['Access-Control-Allow-Credentials', 'true', 'true'],
])('rewrites %s: %s', (name, value, expected) => {
  expect(redacted({ requestHeaders: [[name, value]] }).exchange.request.headers[1]).toEqual([name, expected]);
});

it.each([
  [
    'application/json',
    '[{"name":"Authorization", "value":"k3y"},{"name":"Accept","value":"*/*"},{"tokenValue":"t0k"}]',
    '[{"name":"Authorization", "value":"REDACTED"},{"name":"Accept","value":"*/*"},{"tokenValue":"REDACTED"}]',
  ],
  [
    'application/json',
    '{"id": 12345678901234567890, "accessToken" : "a\\"b", "token_type":"x", "max_tokens":5, "code":"é"}',
    '{"id": 12345678901234567890, "accessToken" : "REDACTED", "token_type":"x", "max_tokens":5, "code":"é"}',
  ],
  [
    'application/json',
    '[{"credentials":{"user":"a","keys":["b"]},"pin":1234,"token":null}]',
    '[{"credentials":{"user":"REDACTED","keys":["REDACTED"]},"pin":"REDACTED","token":null}]',
  ],
  [
    'application/json',
    '{"inner":"{\\"password\\":\\"a\\",\\"b\\":\\"c\\"}"}',
    '{"inner":"{\\"password\\":\\"REDACTED\\",\\"b\\":\\"c\\"}"}',
  ],
  ['text/event-stream', 'data: {"refresh_token":"cut', 'data: {"refresh_token":"REDACTED'],
  ['text/plain', 'user%5Bpassword%5D=a+b&name=c', 'user%5Bpassword%5D=REDACTED&name=c'],
  [
    'multipart/form-data',
    '--b\r\nContent-Disposition: form-data; name="secret"\r\n\r\nx\ny\r\n--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nz\r\n--b--',
    '--b\r\nContent-Disposition: form-data; name="secret"\r\n\r\nREDACTED\r\n--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nz\r\n--b--',
  ],
  [
    'text/xml',
    '<a><w:Password t="1">x</w:Password><b>y</b></a>',
    '<a><w:Password t="1">REDACTED</w:Password><b>y</b></a>',
  ],
  [
    'text/html',
    '<input value="x" name="csrf_token"><a href="/?a=1&amp;token=y">',
    '<input value="REDACTED" name="csrf_token"><a href="/?a=1&amp;token=REDACTED">',
  ],
  [
    'application/json',
    '{"query":"mutation { login(email: \\"a\\", password: \\"b c\\") { token } }"}',
    '{"query":"mutation { login(email: \\"a\\", password: \\"REDACTED\\") { token } }"}',
  ],
  ['application/graphql', '{ me(apiKey:"k") { id } }', '{ me(apiKey:"REDACTED") { id } }'],
  ['application/json', '{"form":"access_token=a&b=c"}', '{"form":"access_token=REDACTED&b=c"}'],
  ['text/plain', 'access_token=a&scope=repo user', 'access_token=REDACTED&scope=repo user'],
  ['text/xml', '<login user="a" password="b"/>', '<login user="a" password="REDACTED"/>'],
  [
    'text/html',
    "<script>go({apiKey: 'k', credentials: 'include', url: '/a?token='+t+'&b'})</script>",
    "<script>go({apiKey: 'REDACTED', credentials: 'include', url: '/a?token='+t+'&b'})</script>",
  ],
  ['application/json', '{"a":"Password:","b":["token=","c"]}', '{"a":"Password:","b":["token=","c"]}'],
  ['text/plain', 'CONNECT\nlogin:a\npasscode:b c\n\n\0', 'CONNECT\nlogin:a\npasscode:REDACTED\n\n\0'],
  ['text/plain', '["CONNECT\\npasscode:b\\nhost:c\\n\\n"]', '["CONNECT\\npasscode:REDACTED\\nhost:c\\n\\n"]'],
  ['text/plain', 'GET /a\r\nAuthorization: Basic YTpi\r\n\r\n', 'GET /a\r\nAuthorization: Basic REDACTED\r\n\r\n'],
  ['text/plain', 'Errors\npassword: too short\n', 'Errors\npassword: too short\n'],
  ['text/javascript', 'a&&b;token=next()', 'a&&b;token=next()'],
  ...[
    ['application/x-www-form-urlencoded', 'password_new=«a»&password_repeat=«b»&pw=«c»&password_length=8'],
    ['application/x-www-form-urlencoded', 'cardNumber=«a»&client_secret_post=«b»&card_type=visa'],
    ['application/json', '{"passwordNew":"«a»","pw":"«b»","new_pw2":"«c»","token_type":"x","sortKey":"y"}'],
    ['application/json', '{"grant_type":"authorization_code","code":"«Splx10»"}'],
    ['application/json', '{"code":"«4/0Ab»","state":"xyz"}'],
    ['application/json', `{"refresh":"«${OPAQUE}»","access":"«a${OPAQUE}»","tokenData":"«b${OPAQUE}»"}`],
    [
      'application/json',
      '{"refresh":true,"access":"read-write","token_expiry":"1700000000000","auth_method":"private_key_jwt2"}',
    ],
    ['application/x-www-form-urlencoded', `refresh=«${OPAQUE}»&access=offline`],
    ['application/yaml', `refresh: «${OPAQUE}»\naccess: public\n`],
    ['application/json', '{"code":"CA","state":"California"}'],
    ['text/javascript', 'const token = "«a\\"b»", apiKey  =  `«k»`; h["secret"] = \'«it"s»\'; token = `$' + '{x}`'],
    ['text/javascript', "xhr.setRequestHeader('X-Api-Key', '«k»'); go({ 'password': '«p»' })"],
    ['text/plain', 'db:\n  user: ann\n  password: «two words»\r\n  - token: «t»\n'],
    ['application/yaml', 'password: «two words»\nprivate_key: |\n  «one\n  two»\nnext: 1\n'],
    ['text/plain', 'HOST=a\nAPI_TOKEN=«a b»\nexport STRIPE_KEY=«k»\ndb.password = «p»\nPORT=1'],
    ['application/x-www-form-urlencoded', 'HOST=a\nAPI_TOKEN=«t»\nPORT=1\n'],
    ['application/json', '{"env":"HOST=a\\nAPI_TOKEN=«t»\\nPORT=1"}'],
    ['text/plain', '-----BEGIN EC PRIVATE KEY-----«\nMHc\n»-----END EC PRIVATE KEY-----'],
    ['application/json', '{"passwordNew2":"«a»","pin_code":"«b»","password_for_db":"«c»","time_for_tea":"d"}'],
    ['application/x-www-form-urlencoded', 'newpw=«a»&password_retyped=«b»&passwd_2nd=«c»&bypass=d'],
    ['application/json', `{"db":"postgres://u:«p»@h/db","q":"redis://:«r»@h","pay":"«sk_live_${'a1'.repeat(12)}»"}`],
    ['application/json', '{"headers":[["Authorization","«Basic YTpi»"]],"required":["password","email"]}'],
    ['text/plain', 'A=1\rDB_PASS=«p»\rB=2'],
    ['text/plain', 'set API_KEY=«a»\nENV GH_TOKEN=«b»\n# OLD_TOKEN=«c»\n//registry.test/:_authToken=«d»\n'],
    ['text/plain', 'machine a.test login ann password «p»'],
    ['application/toml', 'user = "a"\r\npassword = """«p»"""\r\n'],
    ['application/yaml', 'db: {user: a, password: «p»}\n"token": «t»\ntokens:\n  - «a»\n  - «b»\nhosts:\n  - c\n'],
    ['application/yaml', 'env:\n  - name: DB_PASSWORD\n    value: «p»\n  - name: PORT\n    value: 1\n'],
    ['text/javascript', 'const apiKey: string = "«k»";'],
    ['text/xml', '<a><add key="ApiToken" value="«t»"/><property name="password">«p»</property></a>'],
    ['image/png', '{"token":"«mislabelled»"}'],
  ].map(([type, text]) => [type, text.replace(/[«»]/g, ''), text.replace(/«.*?»/gs, 'REDACTED')]),
])('changes only the secrets in %s: %s', (type, body, expected) => {
  expect(redacted({ requestHeaders: [['Content-Type', type]] }, body).body).toBe(expected);
});

it('counts a secret once, wherever it is repeated', () => {
  const { count, body } = redacted(
    { url: 'https://api.test/?api_key=k-1234567&q=1', requestHeaders: [['Cookie', 'a=1']] },
    'saw k-1234567',
  );
  expect([count, body]).toEqual([2, 'saw REDACTED']);
});

it('leaves no copy anywhere in the HAR', () => {
  const secret = (n: number) => `hunter${n}`;
  const gzip = [['Content-Encoding', 'gzip']];
  const exchange = sampleExchange(1, {
    url: `https://api.test/?token=${secret(1)}`,
    requestHeaders: [['Cookie', `s=${secret(2)}`], ...gzip],
    responseHeaders: [['Set-Cookie', `s=${secret(3)}`], ...gzip],
    responseTrailers: [['X-Token', secret(4)]],
    changes: [{ message: `Sent to https://b.test/?token=${secret(5)}` }],
  });
  exchange.request.raw += ' ';
  exchange.forwarded = { ...exchange.request, pseudo: [[':path', `/?password=${secret(6)}`]] };
  const json = Buffer.from(`{"token":"${secret(7)}"}`);
  const bytes = { request: json, response: gzipSync(json).subarray(0, -4), original: gzipSync(json) };
  const capture = captureOf([
    { exchange, bytes, messages: [{ from: 'client', at: 1, type: 'text', data: json, size: json.length }] },
  ]);
  expect(harOf(capture)).toContain('hunter');
  expect(harOf(capture, true)).not.toMatch(/hunter|base64/);
});

const SECRET_JSON = '{"name":"visible","token":"hunter2"}';

async function redactedHar(headers, bytes, as = 'base64', encoding = 'base64') {
  const content = { text: bytes.toString(as), encoding };
  const { capture } = await imported(harFile(harEntry({ response: { headers: fields(headers), content } })));
  return JSON.parse(harOf(capture, true)).log.entries[0].response.content.text;
}

it.each([
  ['br', brotliCompressSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['gzip', gzipSync],
])('decodes and redacts a body that a HAR left in %s, however it is written', async (coding, compress) => {
  for (const written of [[], ['latin1', null], ['base64', null]]) {
    const text = await redactedHar({ 'Content-Encoding': coding }, compress(SECRET_JSON), ...written);
    expect(text).toBe('{"name":"visible","token":"REDACTED"}');
  }
});

it.each([
  ['compressed with no header', {}, gzipSync(SECRET_JSON)],
  ['in an unknown coding', { 'Content-Encoding': 'dcb' }, brotliCompressSync(SECRET_JSON.repeat(9))],
  ['protobuf', { 'Content-Type': 'application/x-protobuf' }, Buffer.from('\x08\x01\x12\x07hunter2')],
])('leaves out a body that is %s', async (_, headers, bytes) => {
  expect(await redactedHar(headers, bytes)).toBeUndefined();
});

it('keeps a picture, and leaves out a binary message', async () => {
  const png = Buffer.from('89504e470d0a1a0a0000', 'hex');
  expect(await redactedHar({ 'Content-Type': 'image/png' }, png)).toBe(png.toString('base64'));
  const data = Buffer.from('\x08\x01hunter2');
  const messages = [{ from: 'client', at: 1, type: 'binary', data, size: 9 }];
  const capture = captureOf([{ exchange: sampleExchange(1, { kind: 'websocket' }), bytes: {}, messages }]);
  expect(JSON.parse(harOf(capture, true)).log.entries[0]._webSocketMessages).toMatchObject([{ data: '', _size: 9 }]);
});

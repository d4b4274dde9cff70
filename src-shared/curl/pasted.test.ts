import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { looksLikeCurl, readPasted } from './pasted.ts';

const SAMPLES = resolve('../shared/samples/curl');
const files = { read: (name) => Buffer.from(`<${name}>\r\n`), locate: (name) => `/at/${name}` };

const read = (text) =>
  readPasted(text, files).map(({ draft: { body, headers, ...rest }, notes }) => ({
    ...rest,
    headers: headers.map(({ name, value }) => [name, value]),
    body: body.bytes ?? body,
    notes,
  }));

test.each([
  ['curl -sSLXPUT a.test/x/../y#z', { method: 'PUT', url: 'http://a.test/y', settings: { followRedirects: true } }],
  ['$ curl a.test -L --no-location', { settings: { followRedirects: false }, notes: [] }],
  ['curl a.test -d @f --data-raw @g --data-urlencode "q=a b&é"', { body: '<f>&@g&q=a+b%26%C3%A9' }],
  ["printf 'a\\000\\045' | curl a.test --data-binary @-", { body: 'a\0%', notes: [] }],
  ['curl a.test -H "A;" -H Accept:', { headers: [['A', '']], settings: { omitHeaders: ['Accept'] } }],
  ['curl a.test -E C:\\\\me.p12:pw', { settings: { clientCertificate: { password: 'pw' } } }],
  ['curl a.test --socks5-hostname p.test', { settings: { proxy: 'socks5h://p.test:1080' } }],
  [
    'curl a.test --resolve a.test:80:::1 --wat',
    { notes: [expect.stringContaining('--resolve'), expect.stringContaining('--wat')] },
  ],
  ['curl "a.test/[1-3]"', { notes: [expect.stringContaining('[1-3]')] }],
  ['curl a.test -d "{\\"a\\":\\"^\\"}" \\\n -k', { body: '{"a":"^"}' }],
  ['curl -T "C:\\files\\a b.txt" a.test/', { method: 'PUT', url: 'http://a.test/a%20b.txt' }],
])('%s', (command, expected) => {
  expect(read(command)).toMatchObject([expected]);
});

test.each([
  ["curl 'a.test", "a ' that is never closed"],
  ['curl a.test -H', '-H needs a value'],
  ['curl a.test -m soon', '--max-time needs a number'],
  ['curl a.test -d a -F b=c', 'not both'],
  ['wget a.test', 'no curl command'],
])('%s is refused', (command, message) => {
  expect(() => read(command)).toThrow(message);
});

describe.skipIf(!existsSync(SAMPLES))('the commands in ../shared/samples/curl', () => {
  const text = (name) => readFileSync(join(SAMPLES, `${name}.txt`), 'utf8');
  const sample = (name) => read(text(name));
  const names = existsSync(SAMPLES) ? readdirSync(SAMPLES).map((name) => name.replace('.txt', '')) : [];
  const noted = (...parts) => ({ notes: parts.map((part) => expect.stringContaining(part)) });
  const has = (...headers) => ({ headers: expect.arrayContaining(headers) });
  const url = (end) => ({ url: `http://localhost:28139${end}` });

  const EXPECTED = {
    bash_redirect: [{ body: { path: '/at/add_params.xml' }, auth: { type: 'basic', username: 'USER' } }],
    bash_redirect_heredoc: [{ body: expect.stringMatching(/^\{"server_id".*\}\n$/s) }],
    broken_cookie: [has(['Cookie', 'a=b; c'])],
    'chromium-brackets-bash': [{ url: 'http://labs.ft.com/?querystring=[]{}' }],
    'chromium-newlines-bash': [{ body: '%OS%\r\n%%OS%%\r\n"\\"\'$&!' }],
    'chromium-newlines-cmd': [{ body: '%OS%\n%%OS%%\n"\\"\'$&!' }],
    'firefox-windows': [{ url: 'https://files.example.com/pack/archive.zip?token=abc%20def&part=1' }],
    get_basic_auth_no_user: [{ auth: { username: '', password: 'some_password' } }],
    get_cert_key_capath: [{ ...noted('--capath'), settings: { clientCertificate: { key: '/at//path/to/key' } } }],
    get_cookies_from_file: [noted('cookie.txt')],
    get_digest_auth: [{ auth: { type: 'digest' } }],
    get_max_time_and_connect_timeout: [{ settings: { totalTimeout: 6720, connectTimeout: 14_000 } }],
    get_proxy_with_auth: [{ settings: { proxy: 'http://anonymous:anonymous@localhost:8080' } }],
    get_referer: [has(['Referer', 'https://website.com'], ['User-Agent', 'SimCity'])],
    get_user_agent: [noted('--trace-ascii')],
    get_with_data: [{ method: 'GET', ...url('/synthetics/api/v3/monitors?test=2&limit=100&w=4') }],
    get_with_env_var: [noted('$DO_API_TOKEN')],
    get_with_header_without_value: [has(['getWorkOrderCancel', ''])],
    head_with_I_option: [{ method: 'HEAD' }],
    'insomnia-multi': Array(4).fill(noted('echo hello')),
    'insomnia-no-url': [{ method: 'POST', ...noted('no URL') }],
    'insomnia-question-mark': [{ url: 'http://192.168.1.1:9200/executions/_search?pretty' }],
    'insomnia-skip-squished': [{ method: 'POST', body: 'id=1234' }],
    j_patch_array: [{ method: 'PATCH', body: 'item[]=1&item[]=2&item[]=3' }],
    multipart_with_headers: [{ body: { parts: [{ name: 'attributes' }, { file: '/at/myfile.jpg' }] } }],
    multiple_commands: [url(''), url('/second'), { method: 'PUT', body: { path: '/at/input_redirected_file.txt' } }],
    multiple_urls: [
      { ...url('/file.txt'), ...noted('file.txt', 'myfile.jpg') },
      { ...url('/myfile.jpg?params=perurltoo'), ...noted('file.txt', 'myfile.jpg') },
      { body: 'fooo=blah', ...noted('file.txt', 'myfile.jpg') },
      { body: 'different=data&time=now' },
    ],
    pipelines: Array(5).fill(noted('echo foo')),
    post_binary_file: [{ body: { path: '/at/./sample.sparql' } }],
    post_empty: [{ method: 'POST', body: '' }],
    post_escaped_single_quotes_in_double_quotes: [{ body: "foo=\\'bar\\'" }],
    post_json: [{ body: '{ "drink": "coffe" }', ...has(['Content-Type', 'application/json']) }],
    post_with_data_with_percent_sign: [{ body: 'secret=*%5*!' }],
    post_with_quotes_anywhere: [{ body: 'a=b&c="&d=\'', auth: { username: "ol'", password: 'asd"' } }],
    put_xput: [{ body: '{"properties": {"email": {"type": "keyword"}}}' }],
    range: [has(['Range', 'bytes=600-'])],
    read_cookies_and_mixed_auth: [{ auth: { type: 'digest' }, ...noted('cookies.txt', '--oauth2-bearer') }],
    strange_http_method: [{ method: 'wHat' }],
    url_query: ['?', '/?prmsare=perurl&secondparam=yesplease&', '?trailingamper=shouldwork&', '?noequalshouldnt&'].map(
      (start) => url(`${start}foo=bar&baz=qux`),
    ),
  };

  test.each(names)('%s is read, with notes only on what cannot be honoured', (name) => {
    expect(looksLikeCurl(text(name))).toBe(true);
    const expected = EXPECTED[name] ?? [{ url: expect.stringMatching(/^http/) }];
    expect(sample(name)).toMatchObject(expected.map((request) => ({ notes: [], ...request })));
  });

  test.each(['chrome', 'chromium-brackets', 'chromium-form', 'chromium-json', 'chromium-percent'])(
    '%s gives the same request for cmd as for bash',
    (name) => expect(sample(`${name}-cmd`)).toEqual(sample(`${name}-bash`)),
  );
});

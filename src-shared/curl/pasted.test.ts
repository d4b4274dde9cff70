import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { byteStringOf } from '../model/index.ts';
import { looksLikeCommand, looksLikeCurl, readPasted } from './pasted.ts';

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
  [
    'curl http://a.test/?a=1&b=2 -d x',
    { url: 'http://a.test/?a=1&b=2', body: 'x', notes: [expect.stringContaining('&')] },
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

const JSON_POST = {
  method: 'POST',
  url: 'https://a.test/',
  headers: [['Content-Type', 'application/json']],
  body: '{"a":"b c"}',
};

test.each([
  'curl "https://a.test/" -H "Content-Type: application/json" --data-raw "{""a"":""b c""}"',
  `curl 'https://a.test/' \\ -H 'Content-Type: application/json' \\   -d '{"a":"b c"}'`,
  `curl https://a.test/ \\-H 'Content-Type: application/json'\\ -d '{"a":"b c"}'`,
  `curl 'https://a.test/' ^\r\n -H 'Content-Type: application/json' ^\n -d '{"a":"b c"}'`,
  `curl "https://a.test/" ^\n -H 'Content-Type: application/json' ^ -d '{"a":"b c"}'`,
  `curl.exe "https://a.test/" \`\n -H "Content-Type: application/json" \`\n -d '{"a":"b c"}'`,
  `curl https://a.test/\n  -H 'Content-Type: application/json'\n\n  -d '{"a":"b c"}'`,
  `curl https://a.test/ \\\n\n -H 'Content-Type: application/json' \\ \n> -d '{"a":"b c"}'`,
  'curl «https://a.test/» -H «Content-Type: application/json» -d «{"a":"b c"}»',
  'curl -H « Content-Type: application/json » -d ‹{« a »:« b c »}› «\u00a0https://a.test/\u00a0»',
  'curl »https://a.test/« -H 「Content-Type: application/json」 -d ＇{＂a＂:＂b c＂}＇',
  'curl ‘https://a.test/’ -H “Content-Type: application/json” -d ‘{“a”:”b c”}’',
  'curl https://a.test/ -H “Content-Type: application/json” -d “{\\”a\\”:\\”b c\\”}”',
  `curl https://a.test/ -H 'Content-Type: application/json’ -d '{"a":"b c"}'`,
  `curl https://a.test/ -H 'Content-Type: application/json' -d '{“a”:“b c”}'`,
  `curl\u00a0https://a.test/ –H 'Content-Type: application/json' —data-raw '{"a":"b c"}'`,
  `me@box:~/x$ sudo -E A=b C='d e' curl https://a.test/ -H 'Content-Type: application/json' -d '{"a":"b c"}'`,
  `Try this:\n\`\`\`sh\n$ curl https://a.test/ -H 'Content-Type: application/json' -d '{"a":"b c"}'\n\`\`\`\nIt's easy.`,
  `> curl https://a.test/ \\\n>  -H 'Content-Type: application/json' -d '{"a":"b c"}'`,
  'curl.exe "https://a.test/" -H "Content-Type: application/json" -d "{`"a`":`"b c`"}"',
  ...['sudo -u bob ', 'timeout 5 ', 'watch -n1 ', 'docker exec -it web ', 'kubectl exec pod/a -- ', '!'].map(
    (prefix) => `${prefix}curl https://a.test/ -H 'Content-Type: application/json' -d '{"a":"b c"}'`,
  ),
  `REPLY=$(curl https://a.test/ -H 'Content-Type: application/json' -d '{"a":"b c"}')`,
  `curl <https://a.test/|a.test> -H 'Content-Type: application/json' -d '{"a":"b c"}'`,
  `curl [a.test](https://a.test/) -H 'Content-Type: application/json' -d '{"a":"b c"}'`,
  'await fetch("https://a.test/", {\n "headers": {"Content-Type": "application/json"},\n "body": "{\\"a\\":\\"b c\\"}", "method": "POST", "mode": "cors"\n});',
  "fetch('https://a.test/', { method: 'post', /* why */ headers: new Headers([['Content-Type', `application/json`]]), body: JSON.stringify({ a: 'b\\x20c', }) })",
  'Invoke-WebRequest -UseBasicParsing -Uri "https://a.test/" `\n-Method POST `\n-ContentType "application/json" `\n-Body "{`"a`":`"b c`"}"',
  `$h = @{ 'Content-Type' = 'application/json' }\n$b = '{"a":"b c"}'\n$r = Invoke-RestMethod 'https://a.test/' -Method Post -Headers $h -Body $b`,
])('%j gives the request that was meant', (text) => {
  expect(looksLikeCommand(text)).toBe(true);
  expect(read(text)).toMatchObject([JSON_POST]);
});

test('what is inside straight quotes is never repaired', () => {
  const body = '“so” – it’s \\ -H ^\n-d `\n–data fetch("x") iwr y';
  expect(read(`curl a.test --data-raw '${body}'`)).toMatchObject([
    { body: byteStringOf(Buffer.from(body)), notes: [] },
  ]);
});

test("fetch's referrer is a header, and cookies that it lacks are pointed out", () => {
  const [browser, node] =
    read(`fetch("http://a.test/", {"referrer": "http://r.test/", "body": null, "credentials": "include"}); ;
    fetch("http://a.test/", {"headers": {"cookie": "a=1"}, "body": JSON.stringify({id: 9007199254740993}), "method": "PUT"});`);
  expect(browser).toMatchObject({
    headers: [['Referer', 'http://r.test/']],
    notes: [expect.stringContaining('cookies')],
  });
  expect(node).toMatchObject({ body: '{"id":9007199254740993}', notes: [] });
  expect(() => read('fetch("http://a.test/" + id)')).toThrow('no code is run');
});

test("PowerShell's session gives cookies and an agent, and its pseudo-headers are dropped", () => {
  const script = [
    '$session = New-Object Microsoft.PowerShell.Commands.WebRequestSession',
    '$session.UserAgent = "Mozilla/5.0 (X11; Linux)"',
    '$session.Cookies.Add((New-Object System.Net.Cookie("a", "1`$;", "/", "a.test")))',
    'Invoke-WebRequest -UseBasicParsing -Uri "https://a.test/" `\n-Method "PUT" `\n-WebSession $session `',
    '-Headers @{\n"authority"="a.test"\n  "method"="PUT"\n  "path"="/"\n  "scheme"="https"\n  "ua"="`"X`";v=`"1`""\n} `',
    '-Body ([System.Text.Encoding]::UTF8.GetBytes("caf$([char]233)$([char]10)"))',
  ].join('\n');
  const headers = [
    ['ua', '"X";v="1"'],
    ['User-Agent', 'Mozilla/5.0 (X11; Linux)'],
    ['Cookie', 'a=1$;'],
  ];
  expect(read(script)).toMatchObject([{ method: 'PUT', headers, body: 'caf\xc3\xa9\n', notes: [] }]);
});

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { EngineApi } from '../../../src-shared/api/index.ts';
import { filterTerm } from '../../../src-shared/filter/index.ts';
import { editHead, type Header, type Message } from '../../../src-shared/model/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { invokerOf } from '../../engine/calls.ts';
import { testCaptures } from '../store/testing/rig.ts';
import { createDetails } from './details.ts';

async function rig() {
  const store = await testCaptures();
  const details = createDetails(store.core, store.captures);
  onTestFinished(() => details.close?.());
  const invoke = invokerOf(details.handlers);
  const call = (async (name: string, input: unknown) => {
    await store.captures.flush();
    return invoke(name, input);
  }) as EngineApi['call'];
  function response(type: string, content: string | Uint8Array, more: Header[] = [], url?: string) {
    const responseHeaders: Header[] = [['Content-Type', type], ...more];
    const { id } = store.record({ responseHeaders, ...(url && { url }) }, { response: content });
    return { id, part: 'response' } as const;
  }
  return { ...store, call, response };
}

const frame = (hex: string, flags = 0, bytes = Buffer.from(hex, 'hex')) =>
  Buffer.concat([Buffer.from([flags, 0, 0, 0, bytes.length]), bytes]);

describe('a body', () => {
  it('is decoded from stacked codings and read in its charset, or in the one chosen', async () => {
    const { call, response } = await rig();
    const stacked = brotliCompressSync(gzipSync(Buffer.from('cff0e8e2e5f2', 'hex')));
    const body = response('text/plain; charset=windows-1251', stacked, [['Content-Encoding', 'gzip, br']]);
    expect(await call('details.body', body)).toMatchObject({ text: 'Привет', codings: ['gzip', 'br'], size: 6 });
    expect(await call('details.body', { ...body, charset: 'iso-8859-1' })).toMatchObject({ text: 'Ïðèâåò' });
  });

  it('shows what there is of a cut stream, with a warning', async () => {
    const { call, response } = await rig();
    const whole = gzipSync(JSON.stringify(Array.from({ length: 5000 }, (_, i) => i)));
    const body = response('application/json', whole.subarray(0, 900), [['Content-Encoding', 'gzip']]);
    expect(await call('details.body', body)).toMatchObject({
      text: expect.stringMatching(/^\[0,1,2/),
      warning: expect.any(String),
    });
    const tree = await call('details.tree', { body, depth: 1, toggled: [], filter: '', offset: 0, limit: 3 });
    expect(tree.fault).toMatch(/ends too soon/);
  });

  it('is known by its content where its label is wrong', async () => {
    const { call, response } = await rig();
    const cases: [string, string | Buffer, string][] = [
      ['text/html', '{"a":1}', 'json'],
      ['application/x-www-form-urlencoded', '[1]', 'json'],
      ['text/plain', '[INFO] started', 'text'],
      ['application/problem+json', '"a"', 'json'],
      ['application/json', Buffer.from('\ufeff{"a":1}', 'utf16le'), 'json'],
      ['application/octet-stream', Buffer.from('89504e470d0a1a0a', 'hex'), 'image'],
      ['', '<?xml version="1.0"?><a/>', 'xml'],
      ['text/plain', Buffer.from([0, 1, 2]), 'binary'],
      ['application/x-protobuf', 'abc', 'protobuf'],
    ];
    for (const [type, content, kind] of cases) {
      expect([type, (await call('details.body', response(type, content))).kind]).toEqual([type, kind]);
    }
  });

  it('is read again as it grows', async () => {
    const { call, begin } = await rig();
    const { exchange, recording } = begin({ state: 'pending' }, { response: 'one ' });
    const body = { id: exchange.id, part: 'response' } as const;
    expect((await call('details.body', body)).text).toBe('one ');
    recording.write('response', Buffer.from('two'));
    expect((await call('details.body', body)).text).toBe('one two');
  });

  it.each([
    ['application/xml', '<a><br><b x="1">t</b></br></a>', '<a>\n  <br>\n    <b x="1">t</b>\n  </br>\n</a>'],
    ['text/css', 'a{color:red}', 'a {\n  color: red\n}'],
    ['text/javascript', 'if(a){b()}', 'if (a) {\n  b()\n}'],
  ])('is laid out as %s', async (type, content, text) => {
    const { call, response } = await rig();
    expect((await call('details.text', { body: response(type, content), form: 'pretty' })).text).toBe(text);
  });

  it('stays in the engine when it is large, and is read and searched in windows', async () => {
    const { call, response } = await rig();
    const body = response('application/json', JSON.stringify(Array.from({ length: 200_000 }, (_, i) => `ítem ${i}`)));
    const text = { body, form: 'pretty' } as const;
    expect((await call('details.body', body)).text).toBeUndefined();
    const { items: start } = await call('details.lines', { ...text, offset: 0, limit: 150 });
    expect(await call('details.text', text)).toEqual({ start });
    expect(await call('details.find', { ...text, text: 'ÍTEM 199999' })).toEqual([200_000]);
    expect(await call('details.lines', { ...text, offset: 200_000, limit: 5 })).toEqual({
      total: 200_002,
      items: [
        { line: 200_001, text: '  "ítem 199999"' },
        { line: 200_002, text: ']' },
      ],
    });
  });

  it('is saved decoded or as stored, under a name that stays in its folder', async () => {
    const { call, response, captures } = await rig();
    const headers: Header[] = [
      ['Content-Encoding', 'gzip'],
      ['Content-Disposition', `attachment; filename*=UTF-8''..%2F..%2Fr%C3%A9sum%C3%A9%3A.txt`],
    ];
    const body = response('text/plain', gzipSync('hello'), headers);
    const path = join(scratchFolder(), 'saved');
    expect((await call('details.body', body)).fileName).toBe('résumé_.txt');
    await call('details.save', { body, path });
    expect(readFileSync(path, 'utf8')).toBe('hello');
    await call('details.save', { body, path, encoded: true });
    expect(readFileSync(path)).toEqual(gzipSync('hello'));
    await expect(call('details.save', { body, path: join(path, 'under') })).rejects.toThrow(/^Cannot write/);
    await expect(call('details.save', { body, path: captures.pathOf('live') })).rejects.toThrow(/is the capture/);
  });

  it('opens each part of a multipart body, at any depth', async () => {
    const { call, response } = await rig();
    const inner = '--b\r\nContent-Transfer-Encoding: base64\r\n\r\neyJhIjoxfQ==\r\n--b--';
    const body = response(
      'multipart/mixed; boundary=a',
      `--a\r\nContent-Type: multipart/related; boundary=b\r\n\r\n${inner}\r\n--a--`,
    );
    expect((await call('details.parts', body)).parts).toMatchObject([{ mediaType: 'multipart/related' }]);
    expect(await call('details.body', { ...body, section: [0, 0] })).toMatchObject({ kind: 'json', text: '{"a":1}' });
    await expect(call('details.body', { ...body, section: [3] })).rejects.toThrow('The body has no part 4.');
  });

  it('is written out with its head, and stood in for by a hash when binary', async () => {
    const { call, response } = await rig();
    expect(await call('details.transcript', { ...response('application/json', '{"a":1}'), form: 'pretty' })).toBe(
      'HTTP/1.1 200 OK\nContent-Type: application/json\n\n{\n  "a": 1\n}',
    );
    const binary = await call('details.transcript', { ...response('', Buffer.from([0, 1])), form: 'pretty' });
    expect(binary).toMatch(/\[A binary body: 2 bytes, SHA-256 b413f47d/);
  });
});

describe('gRPC', () => {
  const url = 'https://api.test/shop.Orders/Get';

  function protoFile(folder: string, name: string, source: string) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), `syntax = "proto3";\n${source}`);
    return join(folder, name);
  }

  it('is shown by field number, with compressed, trailer and cut frames', async () => {
    const { call, response } = await rig();
    const frames = [
      frame('089601'),
      frame('', 1, gzipSync(Buffer.from('0802', 'hex'))),
      frame('', 0x80, Buffer.from('grpc-status: 0\r\n')),
    ];
    const stream = Buffer.concat([...frames, frame('08031203').subarray(0, 8)]);
    const body = response('application/grpc-web-text', stream.toString('base64'), [['grpc-encoding', 'gzip']]);
    const { text } = await call('details.text', { body, form: 'protobuf' });
    expect(text).toMatch(
      /Message 1, 3 bytes\n1: 150\n\n.*gzip\n1: 2\n\n.*Trailers.*\ngrpc-status: 0\n\n.*cut short\n1: 3/,
    );
  });

  it('is shown by name once a .proto file, with its imports, gives the method', async () => {
    const { call, response } = await rig();
    const folder = scratchFolder();
    protoFile(folder, 'common/money.proto', 'package common; message Money { uint64 cents = 1; }');
    const path = protoFile(
      folder,
      'shop/orders.proto',
      `package shop; import "common/money.proto"; import "google/protobuf/empty.proto";
       service Orders { rpc Get(google.protobuf.Empty) returns (Order); } message Order { common.Money grand_total = 1; }`,
    );
    await call('details.addProto', { path });
    expect((await call('details.addProto', { path })).files).toEqual(['common/money.proto', 'shop/orders.proto']);

    const body = response('application/grpc', frame('0a0b08ffffffffffffffffff013807'), [], url);
    const shown = await call('details.text', { body, form: 'protobuf' });
    expect(shown.messageType).toBe('shop.Order');
    expect(shown.text).toMatch(/"grand_total": \{\s+"cents": "18446744073709551615".*does not have\n7: 7/s);
    expect((await call('details.text', { body, form: 'protobuf', messageType: '' })).text).toContain('1 {');

    await call('details.removeProto', { name: 'common/money.proto' });
    expect((await call('details.text', { body, form: 'protobuf' })).text).toMatch(/Not readable as shop.Order.*Money/);
  });

  it('refuses a faulty .proto file and keeps those it had', async () => {
    const { call } = await rig();
    const folder = scratchFolder();
    await call('details.addProto', { path: protoFile(folder, 'a.proto', 'message A {}') });
    await expect(call('details.addProto', { path: protoFile(folder, 'b.proto', 'message {') })).rejects.toThrow(
      /b.proto is not a valid/,
    );
    await expect(call('details.addProto', { path: protoFile(folder, 'c.proto', 'message A {}') })).rejects.toThrow(
      /c.proto clashes/,
    );
    writeFileSync(join(folder, 'd.proto'), '');
    await expect(call('details.addProto', { path: join(folder, 'd.proto') })).rejects.toThrow(/d.proto is empty/);
    expect(await call('details.protos')).toEqual({ files: ['a.proto'], messageTypes: ['A'] });
  });
});

it('lists and searches messages, and finds those that come later', async () => {
  const { call, begin } = await rig();
  const { exchange, recording } = begin({ kind: 'websocket', state: 'pending' });
  const add = (from: Message['from'], type: Message['type'], data: Buffer) =>
    recording.message({ from, type, data, size: data.length, at: 1 });
  const list = async (query = {}) =>
    (await call('details.messages', { id: exchange.id, offset: 0, limit: 10, ...query })).items;
  add('client', 'text', Buffer.from('Needle'));
  add('origin', 'binary', Buffer.from([0, 255]));
  expect(await list({ text: 'needle' })).toMatchObject([{ index: 0 }]);
  add('origin', 'text', Buffer.from(`${'hay '.repeat(500)}needle`));
  add('origin', 'close', Buffer.from('\x03\xe9bye', 'latin1'));
  expect(await list({ text: 'needle' })).toMatchObject([
    { index: 0 },
    { index: 2, preview: expect.stringMatching(/^….*needle$/) },
  ]);
  expect(await list({ from: 'origin' })).toMatchObject([
    { preview: '00 ff' },
    { index: 2 },
    { preview: '1001 (going away) bye' },
  ]);
  expect((await call('details.body', { id: exchange.id, part: 0 })).text).toBe('Needle');
});

const MULTIPART = 'multipart/form-data; boundary=b';
const multipart = (...parts: (string | Buffer)[]) =>
  Buffer.concat(
    [...parts.flatMap((part) => ['--b\r\n', part, '\r\n']), '--b--\r\n'].map((piece) => Buffer.from(piece)),
  );

describe('a part with a transfer encoding', () => {
  it('is shown decoded, and saved either way', async () => {
    const { call, response } = await rig();
    const body = response(
      MULTIPART,
      multipart(
        'Content-Transfer-Encoding: BASE64\r\n\r\naGVs\r\nbG8=',
        'Content-Transfer-Encoding: quoted-printable\r\n\r\ncaf=C3=A9 =\r\n1=3D1 =x',
      ),
    );
    expect((await call('details.parts', body)).parts.map(({ preview }) => preview)).toEqual(['hello', 'café 1=1 =x']);
    expect(await call('details.body', { ...body, section: [1] })).toMatchObject({
      text: 'café 1=1 =x',
      codings: ['quoted-printable'],
    });
    const path = join(scratchFolder(), 'part');
    for (const [encoded, expected] of [
      [true, 'aGVs\r\nbG8='],
      [false, 'hello'],
    ]) {
      await call('details.save', { body: { ...body, section: [0] }, path, encoded });
      expect(readFileSync(path, 'utf8')).toBe(expected);
    }
  });
});

describe('search and the body filters', () => {
  it.each([
    ['hello world', 'application/x-www-form-urlencoded', 'm=hello+world'],
    ['m=hello+world', 'application/x-www-form-urlencoded', 'm=hello+world'],
    ['a@b.test', 'application/x-www-form-urlencoded', 'to=a%40b.test'],
    ['café', 'application/json', '["caf\\u00e9"]'],
    ['a/b 😀', 'text/html', '{"x":"a\\/b \\ud83d\\ude00"}'],
    ['"id": 7, "name": "Ada"', 'application/json', '{"id":7,"name":"Ada"}'],
    ['Zoë', MULTIPART, multipart('\r\nZoë', Buffer.from('0d0aff00fe', 'hex'))],
    ['né.png', MULTIPART, multipart('Content-Disposition: a; filename="né.png"\r\n\r\n', Buffer.from('0d0aff', 'hex'))],
    ['hello', MULTIPART, multipart('Content-Transfer-Encoding: base64\r\n\r\naGVsbG8=')],
    ['Zoë', 'application/x-protobuf', Buffer.from('08ff0112045a6fc3ab', 'hex')],
  ])('find %s in %s', async (text, type, content) => {
    const { captures, response, ids } = await rig();
    const { id } = response(type, content);
    response(type, 'other');
    expect(await ids({ filter: filterTerm('body', ':', text) })).toEqual([id]);
    expect(await invokerOf(captures.handlers)('traffic.search', { job: 'a', selection: {}, text })).toMatchObject({
      hits: 1,
    });
  });

  it('agree with the filter of the JSON tree', async () => {
    const { call, response } = await rig();
    const body = response('application/json', '{"a":"caf\\u00e9","b":"\\n","caf\\u00e9":{"c":1}}');
    const { items } = await call('details.tree', { body, depth: 1, toggled: [], filter: 'café', offset: 0, limit: 9 });
    expect(items.map(({ key }) => key)).toEqual([undefined, 'a', 'café']);
  });
});

describe('a comparison', () => {
  it('calls two the same only if they are', async () => {
    const { call, response, begin } = await rig();
    const compare = (left, right) => call('details.compare', { left, right });
    const json = (text) => response('application/json', text);
    const pending = () => ({ id: begin({ state: 'pending', status: null }).exchange.id, part: 'response' });
    expect((await compare(json('[1]'), json('[1]'))).note).toBe('The two are the same.');
    expect((await compare(json('[1]'), json('[ 1 ]'))).note).toMatch(/differ in white space/);
    expect((await compare(pending(), pending())).note).toMatch(/^Both are still under way/);
    const { left, changes, note } = await compare(response('text/plain', 'a\r\nb'), response('text/plain', 'a\nb'));
    expect([changes.map(([from, to]) => left.slice(from, to)), note]).toEqual([['␍'], undefined]);
  });

  it('does not show the pseudo-headers of an edited request as removed', async () => {
    const { call, begin } = await rig();
    const { exchange, recording } = begin();
    const { method, target } = exchange.request;
    Object.assign(exchange.request, {
      version: 'HTTP/2',
      raw: undefined,
      pseudo: [
        [':method', method],
        [':path', target],
      ],
    });
    exchange.forwarded = editHead(exchange.request, { headers: [...exchange.request.headers, ['x', '1']] });
    recording.end();
    const { id } = exchange;
    const { right, changes } = await call('details.compare', {
      left: { id, part: 'request' },
      right: { id, part: 'forwarded' },
    });
    expect(changes.map(([fromA, toA, fromB, toB]) => [toA - fromA, right.slice(fromB, toB)])).toEqual([[0, 'x: 1\n']]);
  });
});

describe('a JSONPath', () => {
  const json = '{"items":[{"id":9007199254740993,"price":5.0},{"id":2,"price":20,"é":"caf\\u00e9"}]}';

  it.each([
    ['$.items[*].id', '[9007199254740993,2]', 2],
    ['items[?@.price < 10].price', '[5.0]', 1],
    ['$..é', '["caf\\u00e9"]', 1],
    ['.constructor', '[]', 0],
  ])('%s gives its matches as they were written', async (path, text, matches) => {
    const { call, response } = await rig();
    expect(await call('details.body', { ...response('application/json', json), path })).toMatchObject({
      text,
      matches,
    });
  });

  it('leaves the body whole and says what is wrong with it', async () => {
    const { call, response } = await rig();
    expect(await call('details.body', { ...response('application/json', json), path: '$.items[' })).toMatchObject({
      text: json,
      pathError: expect.stringMatching(/^This is not a JSONPath/),
    });
  });

  it('runs on lines of JSON and on MessagePack', async () => {
    const { call, response } = await rig();
    const lines = response('application/x-ndjson', '{"a":1}\n{"a":2}\n');
    expect(await call('details.body', { ...lines, path: '$[*].a' })).toMatchObject({ text: '[1,2]' });
    const packed = response('application/msgpack', Buffer.from('81a161cfffffffffffffffff', 'hex'));
    expect(await call('details.body', { ...packed, path: 'a' })).toMatchObject({ text: '[18446744073709551615]' });
  });
});

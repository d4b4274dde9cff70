import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Exchange } from '../model/index.ts';
import {
  allOf,
  compileFilter,
  completeFilter,
  FILTER_HELP,
  filterError,
  filterTerm,
  filterWarning,
  graphqlOperation,
  mismatches,
  namesHost,
  parseFilter,
  quoteOperatorWords,
  resourceType,
  Subject,
} from './index.ts';

const exchange: Exchange = {
  id: 7,
  kind: 'http',
  source: 'proxy',
  state: 'done',
  startedAt: 0,
  duration: 1100,
  timings: { dns: [0, 20], wait: [30, 900] },
  url: 'https://API.test:8443/Users/f(x)?page=2',
  client: '10.0.0.5',
  request: {
    method: 'POST',
    scheme: 'https',
    authority: 'API.test:8443',
    target: '/Users/f(x)?page=2',
    version: 'HTTP/2',
    headers: [
      ['Content-Type', 'application/json'],
      ['X-Tag', 'one'],
      ['x-tag', 'caf\xc3\xa9'],
    ],
  },
  response: { status: 404, reason: '', version: 'HTTP/2', headers: [['content-type', 'application/problem+json']] },
  responseTrailers: [['grpc-status', '5']],
  bodies: { response: { size: 2 * 1024 * 1024, stored: 0 } },
  reused: true,
};
const bodies = { request: '{"query":"mutation Save($a: Int) { x }"}', response: 'Not "found" here' };
const subject = () => new Subject(exchange, (part) => bodies[part]);
const holds = (filter: string) => compileFilter(filter).test(subject());

describe('matching', () => {
  test.each([
    '',
    '  ',
    'users',
    'https://api.test:8443/users',
    'api.test:8443',
    '"page=2"',
    'method=post host=Api.Test',
    'url:api*/users/*page',
    'path=/Users/f(x)',
    '(path=/Users/f(x))',
    'path=/Users/f(x)?page=2',
    'query=page=2',
    'status=404 status:4xx status:40* status>=400 status~/^4/ status!=200',
    'size>1mb size<=2MB size=2048kb',
    'duration=1.1s duration>500ms duration<1min dns>19',
    'type=json type:problem+json or type:application/problem',
    'protocol=HTTP/2 client=10.0.0.5 id=7',
    'req.header.X-TAG=one req.header.x-tag:CAFÉ req.header.x-tag:',
    'res.header.grpc-status=5 req.header:"x-tag: one"',
    'res.body:"not \\"found\\"" body:mutation body:here',
    'url~/users\\/f\\(x\\)/i',
    'res.body~/Not "found" h/',
    'operation=Save',
    'is:reused -is:failed',
    'status=200 or status=404',
    'status=200 method=GET OR method=POST',
    '-(status=200 or status=500) --users',
    '-tls>0 -tls<=0',
    'method=POST and status>=400 AND users',
    'not status:2xx not(is:mocked) not orders not pinned',
    '!pinned !status:2xx !is:mocked !(status=200) !"orders"',
    'users && page || orders',
    'method:POST,PUT method=put|post method: GET, POST status=200,4xx is:mocked,reused status:400-499',
    'status >= 400 status <500 status == 404 status==404 method = post host: api.test status != 200',
    'req.header.x-tag = one req.header.x-tag: users',
    'type=JSON scheme=HTTPS protocol=http/2',
    'host:api.test:8443 host=API.test:8443 host:*.test:8443 host=a.test:1,api.test port=8443',
  ])('%s holds', (filter) => expect(holds(filter)).toBe(true));

  test.each([
    'host=api.test:443',
    'method=POST and status<400',
    'not status:4xx',
    '!reused',
    'method:GET,PUT',
    'method!=GET,POST',
    'status >= 500',
    'path:/users,x',
    '!users',
    'not',
    'users and',
    'host=api',
    'path=/users/f(x)',
    'url=*',
    'url~/users/',
    'url:page*users',
    'url:a.i.test_',
    'req.header.cookie:',
    'req.body:here',
    'tls>=0',
    'method=POST (status=200 or status=500)',
    'is:mocked',
    'order',
  ])('%s does not hold', (filter) => expect(holds(filter)).toBe(false));

  test('a regex or wildcard that would backtrack for ever ends', () => {
    const long = new Subject(exchange, () => 'a'.repeat(100_000));
    expect(compileFilter('body~/(a+)+b/').test(long)).toBe(false);
    expect(compileFilter(`body:${'a*'.repeat(40)}b`).test(long)).toBe(false);
  });

  test('a body is read only when the other terms leave the answer open', () => {
    const untouchable = new Subject(exchange, () => expect.unreachable());
    expect(compileFilter('body:x host=other.test').test(untouchable)).toBe(false);
  });

  test('a filter says what it needs, and decides early where it can', () => {
    expect(compileFilter('host=a req.body:x').needs).toEqual({
      requestBody: true,
      response: false,
      responseBody: false,
      end: false,
    });
    const decide = (filter: string, have = {}) => compileFilter(filter).decide(subject(), have);
    expect(decide('host=other req.body:x')).toBe(false);
    expect(decide('host=api.test -req.body:zzz')).toBeUndefined();
    expect(decide('host=api.test -req.body:zzz', { requestBody: true })).toBe(true);
    expect(decide('status=200 or method=POST')).toBe(true);
  });
});

describe('errors', () => {
  test.each([
    ['a stauts:200', 'Did you mean "status"', 'stauts'],
    ['hostname=a', 'Did you mean "host"', 'hostname'],
    ['req.headers.accept:a', 'Did you mean "req.header.accept"', 'req.headers.accept'],
    ['req.sze:10', 'Did you mean "req.size"', 'req.sze'],
    ['constructor:1', 'Unknown filter key', 'constructor'],
    ['is:faild', 'Did you mean "is:failed"', 'is:faild'],
    ['size>1parsec', 'a size in b, kb', '1parsec'],
    ['size>1constructor', 'a size in b, kb', '1constructor'],
    ['status=ok', 'a number', 'ok'],
    ['host>3', 'host is text', 'host>3'],
    ['host:', 'needs a value', 'host:'],
    ['url~/(/', 'not valid', '/(/'],
    ['url~/a(?=b)/', 'lookaround', '/a(?=b)/'],
    ['url~/a', 'no closing', '/a'],
    ['url~/a/b/', 'Write a "/" inside it', '/'],
    ['a "b', 'never closed', '"b'],
    ['(a b', 'never closed', '('],
    ['a)', 'closes nothing', ')'],
    ['or a', 'each side', 'or'],
    ['a - b', 'right after', '-'],
    ['('.repeat(5000), 'nests at most', '('],
  ])('case %#', (filter, message, culprit) => {
    const error = filterError(filter);
    expect(error.message).toContain(message);
    expect(filter.slice(error.start, error.end)).toBe(culprit);
  });

  test('any text is either read or refused with a place inside it, and can be completed', () => {
    const unit = fc.constantFrom(
      ...'()"\\/-~:=<>!* \n'.split(''),
      'or',
      'and',
      'not',
      ',',
      'host',
      'url',
      'size',
      'is',
      '1',
      'é',
    );
    fc.assert(
      fc.property(fc.string({ unit }), fc.nat(), (text, cursor) => {
        const places = [filterError(text) ?? { start: 0, end: 0 }, completeFilter(text, cursor % (text.length + 1))];
        return places.every(({ start, end }) => start >= 0 && start <= end && end <= text.length);
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});

test.each([
  ['type=jsno', 'Did you mean type=json?'],
  ['-color=rd', 'Did you mean color=red?'],
  ['method=psot', 'Did you mean method=POST?'],
  ['protocol=https', 'scheme=https'],
  ['status=2000', 'three digits'],
  ['host=https://a.test/', 'url:https://a.test/'],
  ['host=*.test', 'host:*.test'],
  ['path=login', 'path=/login'],
  ['url=a.test/me', 'url:a.test/me'],
  ['status:404 status:500', 'put "or" between'],
  ['!cdn', 'write -cdn'],
  ["path:'/me'", 'double quotes'],
  ['a&&b', 'put spaces'],
  ['host contains shop', 'Did you mean host:?'],
  ['method in (GET,POST)', 'method=a,b'],
  ['status≥400', 'status>=400'],
  ['type:javascript', 'type=js?'],
  ['mime=application/JSON', 'mime=application/json'],
  ['method=GET and', '"and" needs a term on each side'],
  ['stauts >= 500', 'Did you mean "status"'],
])('%s loads, with a warning', (filter, message) => {
  expect(filterError(filter)).toBeUndefined();
  expect(filterWarning(filter).message).toContain(message);
});

test.each([
  ['status:>=400', 'status>=400'],
  ['size:<2 kb', 'size<2048'],
  ['duration > 1.5 s', 'duration>1500'],
  ['body:<a>', 'body:"<a>"'],
])('%s means %s', (typed, meant) => {
  expect(parseFilter(typed).test).toEqual(parseFilter(meant).test);
});

test('a filter that stored words which are now operators keeps its meaning', () => {
  expect(
    ['not found', 'terms and conditions', 'not status:2xx', 'a and is:pinned', '"'].map(quoteOperatorWords),
  ).toEqual(['"not" found', 'terms "and" conditions', 'not status:2xx', 'a and is:pinned', '"']);
  expect(holds(allOf('not', 'status=200'))).toBe(false);
  expect(parseFilter('host:2001:4860').children[0].test).toEqual({ op: 'contains', text: '2001:4860' });
  expect(parseFilter(filterTerm('host', '=', 'a,b')).test).toEqual({ op: 'equals', text: 'a,b' });
});

test('every example in the help is a valid filter', () => {
  expect(FILTER_HELP.filter(({ example }) => filterError(example) ?? filterWarning(example))).toEqual([]);
});

test('any value survives quoting, also when the term is joined to others', () => {
  fc.assert(
    fc.property(fc.string(), (value) => {
      const root = parseFilter(allOf(`a or ${filterTerm('path', '=', value)}`, 'b'));
      expect(root.children[0].children[1].test).toEqual({ op: 'equals', text: value });
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('completion offers keys, then values, and replaces the word at the cursor', () => {
  const accept = (marked: string, known = {}) => {
    const text = marked.replace('|', '');
    const { start, end, options } = completeFilter(text, marked.indexOf('|'), known);
    return options[0] && text.slice(0, start) + options[0].insert + text.slice(end);
  };
  expect(accept('a -(dur|')).toBe('a -(duration>');
  expect(accept('me|th=GET')).toBe('method=GET');
  expect(accept('(is:mo|) b')).toBe('(is:mocked) b');
  expect(accept('fail|')).toBe('is:failed');
  expect(accept('req.header.au|')).toBe('req.header.authorization:');
  expect(accept('host=ex|', { host: ['api.example.com'] })).toBe('host=api.example.com');
  expect(accept('body:"a me|')).toBeUndefined();
});

test('a mismatch names the terms that failed and what was there', () => {
  expect(mismatches(compileFilter('method=GET users (status=200 dns>1s or -is:reused)'), subject())).toEqual([
    { term: 'method=GET', actual: 'POST' },
    { term: '-is:reused', actual: undefined },
  ]);
  expect(mismatches(compileFilter('users'), subject())).toEqual([]);
});

test.each([
  ['host=API.test', true],
  ['host:*.test', true],
  ['method=GET url=https://api.test:8443/me', true],
  ['url:api.test/me', true],
  ['url~/^https:..api\\.test/', true],
  ['-host=api.test', false],
  ['url=https://other.test/api.test', false],
  ['url:/me', false],
  ['', false],
])('whether %s names api.test', (filter, expected) => {
  expect(namesHost(compileFilter(filter))('api.test')).toBe(expected);
});

test.each([
  ['image/svg+xml', '/', 'image'],
  ['application/grpc+json', '/', 'grpc'],
  ['Text/JavaScript; charset=utf-8', '/', 'js'],
  ['application/octet-stream', '/a.woff2?v=1', 'font'],
  ['', '/', 'other'],
])('%s at %s is %s', (type, target, expected) => {
  const request = { ...exchange.request, target, headers: [] };
  const response = { ...exchange.response, headers: [['Content-Type', type]] };
  expect(resourceType({ ...exchange, request, response })).toBe(expected);
});

test('a response with no type is not given that of the request', () => {
  const request = { ...exchange.request, target: '/a.json' };
  expect(resourceType({ ...exchange, response: { status: 200, headers: [] } })).toBe('other');
  expect(resourceType({ ...exchange, request, response: { status: 204, headers: [] } })).toBe('other');
  expect(resourceType({ ...exchange, request, response: { status: 304, headers: [] } })).toBe('json');
  expect(resourceType({ ...exchange, response: undefined })).toBe('json');
});

test.each([
  ['/', '[{"operationName":"A"},{"query":"fragment F on X { a } query B { ...F }"}]', 'A, B'],
  ['/g?query=query+Me%7Bme%7D', '', 'Me'],
  ['/search?query=query+language', '{"query":"shoes"}', undefined],
  ['/', '{"query":"{ anonymous }"', undefined],
])('the operation of %s with %s is %s', (target, body, expected) => {
  expect(graphqlOperation({ ...exchange.request, target }, () => body)).toBe(expected);
});

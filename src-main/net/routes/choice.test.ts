import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { loopbackLookup } from '../../traffic/proxy/testing/rig.ts';
import { settingOf } from './choice.ts';
import { environmentRouter } from './environment.ts';
import { Pac } from './pac.ts';
import { formatRoute, parseRoutes } from './route.ts';

const to = (host, port = 443, scheme = 'https') => ({ scheme, host, port });

describe('PAC strings and proxy URLs', () => {
  test.each([
    ['PROXY a:1; https b;SOCKS5 [::1]:2 ; DIRECT;', 'PROXY a:1|HTTPS b:443|SOCKS5 [::1]:2|DIRECT'],
    ['socks5h://a/', 'SOCKS5 a:1080'],
    ['a:3128', 'PROXY a:3128'],
    ['', 'DIRECT'],
  ])('%j', (spec, routes) => expect(parseRoutes(spec).map(formatRoute).join('|')).toBe(routes));

  test('a login is literal in Dart’s form, and percent-encoded in a URL', () => {
    expect(parseRoutes('PROXY u:p%40:@x@a:1; http://u:p%40@a:1').map(({ login }) => login.password)).toEqual([
      'p%40:@x',
      'p@',
    ]);
  });

  test('a URL’s password may hold a semicolon', () => {
    expect(parseRoutes('http://u:a;b@c:1')[0].login.password).toBe('a;b');
  });

  test('a fault is named, without its password', () => {
    expect(() => parseRoutes('PROXI u:top secret@a:1')).toThrow('"PROXI a:1" is not a proxy');
    fc.assert(
      fc.property(fc.array(fc.constantFrom('PROXY ', 'a', ':', '1', '@', ';', '[', 'http://', '/')), (words) => {
        try {
          parseRoutes(words.join(''));
        } catch (error) {
          expect(error.code).toBe('bad-proxy');
        }
      }),
      { seed: 1 },
    );
  });

  test.each([
    ['http://a:3128/', 'proxy'],
    ['PROXY u:p/w@a:1', 'proxy'],
    ['http://proxy.dat', 'proxy'],
    ['http://a/wpad.dat', 'pac'],
    ['proxy.pac', 'pac'],
    ['C:\\pac\\x', 'pac'],
    ['env', 'environment'],
  ])('--upstream %s is a %s', (spec, mode) => expect(settingOf(spec).mode).toBe(mode));
});

test('the variables choose by scheme, and no_proxy takes domains, ports and ranges', () => {
  const router = environmentRouter({
    http_proxy: 'plain:1',
    ALL_PROXY: 'socks5://all:2',
    no_proxy: 'corp.test, .lan,api.test:8443,10.0.0.0/8,::1',
  });
  const direct = [to('corp.test'), to('a.CORP.test'), to('nas.lan'), to('api.test', 8443), to('10.2.3.4'), to('0::1')];
  expect(direct.map(router)).toEqual(direct.map(() => undefined));
  const proxied = [to('notcorp.test'), to('api.test'), to('11.0.0.1', 80, 'http')];
  expect(proxied.flatMap(router).map(formatRoute)).toEqual(['SOCKS5 all:2', 'SOCKS5 all:2', 'PROXY plain:1']);
});

describe('a PAC file', () => {
  async function run(body, host = 'www.shop.test') {
    const path = join(scratchFolder(), 'proxy.pac');
    writeFileSync(path, `function FindProxyForURL(url, host) { ${body} } // Büro`, 'latin1');
    return (await new Pac(path, { lookup: loopbackLookup }).router(to(host))).map(formatRoute).join('; ');
  }

  test('has the standard functions', async () => {
    const clock = 'Date = class extends Date { constructor(time = Date.UTC(2030, 0, 15, 12, 30)) { super(time) } };';
    const truths = [
      'url === "https://www.shop.test/"',
      'shExpMatch(url, "http?://*.shop.test/*") && !shExpMatch(host, "www?shop") && !shExpMatch("wwwXshop", "www.shop")',
      'dnsDomainIs(host, ".test") && dnsDomainLevels(host) === 2 && isPlainHostName("a") && localHostOrDomainIs("www", host)',
      'isInNet(host, "127.0.0.0", "255.0.0.0") && !isInNet("200.1.1.1", "200.2.0.0", "255.255.0.0")',
      'dnsResolve("nowhere.test") === null && !isResolvable("nowhere.test") && /^\\d+\\./.test(myIpAddress())',
      'shExpMatch("10.1.2.3", "10.[0-9]*") && shExpMatch(host, "*.(shop|bank).test") && !shExpMatch("10.a", "10.[0-9]*")',
      'dnsResolveEx(host) === "127.0.0.1" && dnsResolveEx("nowhere.test") === "" && isResolvableEx(host) && getClientVersion()',
      'isInNetEx("2001:db8::1", "2001:db8::/32") && !isInNetEx("2001:db9::1", "2001:db8::/32") && isInNetEx(host, "::/0;127.0.0.0/8")',
      'sortIpAddressList("10.2.3.9;::1;9.0.0.1") === "::1;9.0.0.1;10.2.3.9" && typeof myIpAddressEx() === "string"',
      'weekdayRange("TUE", "GMT") && weekdayRange("SAT", "WED", "GMT") && !weekdayRange("WED", "FRI", "GMT")',
      'timeRange(12, "GMT") && timeRange(12, 0, 12, 45, "GMT") && !timeRange(22, 6, "GMT")',
      'dateRange(15, "GMT") && dateRange("DEC", "FEB", "GMT") && dateRange(15, "JAN", "GMT") && !dateRange(1, "FEB", 2030, 1, "MAR", 2030, "GMT")',
    ];
    const body = `${clock} return [${truths}].map((holds, n) => holds ? "" : "PROXY false:" + (n + 1)).join(";") + ";QUIC a:1; PROXY a:1"`;
    expect(await run(body)).toBe('PROXY a:1');
  });

  test('may have only the function that Windows calls', async () => {
    const path = join(scratchFolder(), 'proxy.pac');
    writeFileSync(path, 'function FindProxyForURLEx() { return "PROXY a:1" }');
    expect((await new Pac(path, {}).router(to('a.test'))).map(formatRoute)).toEqual(['PROXY a:1']);
  });

  test.each([
    ['for (;;) {}', 'ran for more than 1 s'],
    ['const all = []; for (;;) all.push(new ArrayBuffer(1 << 22))', 'out of memory'],
    ['return FindProxyForURL(url, host)', /stack/i],
    ['return this.constructor.constructor("return process.version")()', "'process' is not defined"],
    ['for (let n = 0; ; n++) dnsResolve(n + ".test")', 'more than 16 names'],
    ['return (', 'cannot be used'],
    ['return "SOMEHOW"', 'is not a proxy'],
  ])('is held to its limits: %s', async (body, message) => {
    await expect(run(body)).rejects.toThrow(message);
  });
});

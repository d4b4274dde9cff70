import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { testCa } from '../../../../certs/index.ts';
import { shellLines } from '../terminal/shell-lines.ts';
import { powerShellUndoScript, powerShellWatchdog } from '../undo/watchdog.ts';
import { planMacProxy } from './macos-proxy.ts';
import { trustStores } from './trust-stores.ts';
import { planWindowsProxy } from './windows-proxy.ts';

const decoded = (base64) => Buffer.from(base64, 'base64').toString('utf16le');

describe('on macOS', () => {
  const proxy = (enabled, server = '', port = 0, password = 0) =>
    `Enabled: ${enabled}\nServer: ${server}\nPort: ${port}\nAuthenticated Proxy Enabled: ${password}\n`;
  async function plan(web, secure, pac = 'No') {
    const outputs = {
      '-listallnetworkservices': 'An asterisk (*) denotes that a network service is disabled.\nUSB 10/100 LAN\n*VPN\n',
      '-getwebproxy': web,
      '-getsecurewebproxy': secure,
      '-getautoproxyurl': `URL: http://wpad/x.pac\nEnabled: ${pac}\n`,
    };
    const { apply, restore } = await planMacProxy(async ([, verb]) => outputs[verb], 8888);
    const lines = (commands) => commands.map(([, verb, service, ...rest]) => [verb, `<${service}>`, ...rest].join(' '));
    return { apply: lines(apply), restore: restore.map(({ commands }) => lines(commands)) };
  }

  test("each enabled service is set, and a company's proxy comes back in the state that it had", async () => {
    expect(await plan(proxy('Yes', 'corp', 3128), proxy('No', 'old', 8080))).toEqual({
      apply: ['-setwebproxy <USB 10/100 LAN> 127.0.0.1 8888', '-setsecurewebproxy <USB 10/100 LAN> 127.0.0.1 8888'],
      restore: [
        ['-setwebproxy <USB 10/100 LAN> corp 3128', '-setwebproxystate <USB 10/100 LAN> on'],
        ['-setsecurewebproxy <USB 10/100 LAN> old 8080', '-setsecurewebproxystate <USB 10/100 LAN> off'],
      ],
    });
  });

  test('a PAC file is switched off and on again, and a proxy that was Tapline is only switched off', async () => {
    const { apply, restore } = await plan(proxy('Yes', '127.0.0.1', 8888), proxy('No'), 'Yes');
    expect(apply.at(-1)).toBe('-setautoproxystate <USB 10/100 LAN> off');
    expect(restore[0]).toEqual(['-setautoproxystate <USB 10/100 LAN> on', '-setwebproxystate <USB 10/100 LAN> off']);
  });

  test('a proxy with a password is left alone, since it could not be put back', async () => {
    await expect(plan(proxy('Yes', 'corp', 3128, 1), proxy('No'))).rejects.toThrow('has a password');
  });
});

describe('on Windows', () => {
  const planFor = (...values) =>
    planWindowsProxy(
      async () => ['', 'HKEY_CURRENT_USER\\…', ...values.map((one) => `    ${one}`), ''].join('\r\n'),
      8888,
    );
  const lines = (commands) =>
    commands.map(([program, verb, , ...rest]) =>
      program === 'reg.exe' ? [verb, ...rest].join(' ') : /InternetSetOption.*39, 37/s.test(decoded(rest.at(-1))),
    );

  test("a company's proxy and PAC file come back, and WinINet is told both times", async () => {
    const { apply, restore } = await planFor(
      'ProxyEnable    REG_DWORD    0x1',
      'ProxyServer    REG_SZ    http=corp:80;https=corp:443',
      'AutoConfigURL    REG_SZ    http://wpad/a b.pac',
    );
    expect(lines(apply)).toEqual([
      'add /v ProxyServer /t REG_SZ /d 127.0.0.1:8888 /f',
      'add /v ProxyEnable /t REG_DWORD /d 1 /f',
      'delete /v AutoConfigURL /f',
      true,
    ]);
    expect(lines(restore[0].commands)).toEqual([
      'add /v ProxyEnable /t REG_DWORD /d 1 /f',
      'add /v AutoConfigURL /t REG_SZ /d http://wpad/a b.pac /f',
      'add /v ProxyServer /t REG_SZ /d http=corp:80;https=corp:443 /f',
      true,
    ]);
  });

  test.each([
    [['ProxyEnable    REG_DWORD    0x0']],
    [['ProxyServer    REG_SZ    ', 'ProxyEnable    REG_DWORD    0x0']],
    [['ProxyEnable    REG_DWORD    0x1', 'ProxyServer    REG_SZ    https=localhost:8888']],
  ])('no proxy, or one that was Tapline, comes back as none: %s', async (values) => {
    const { restore } = await planFor(...values);
    const none = ['add /v ProxyEnable /t REG_DWORD /d 0 /f', 'delete /v ProxyServer /f', true];
    expect(lines(restore[0].commands)).toEqual(none);
  });

  test('the watchdog waits for the process, then runs a script in which every value is quoted', () => {
    const encoded = /-EncodedCommand (\S+)'$/.exec(powerShellWatchdog("C:\\O'Neil\\undo.ps1", 42))[1];
    expect(decoded(encoded)).toMatch(/^Wait-Process -Id 42; if \(Test-Path -LiteralPath 'C:\\O''Neil\\undo.ps1'\)/);
    const restore = [{ ours: { command: ['reg.exe', 'query'], prints: ':1' }, commands: [['reg.exe', '$x’s']] }];
    expect(powerShellUndoScript(restore, ['a.json', 'a.ps1']).split('\r\n')).toEqual([
      '$failed = $false',
      "$now = & 'reg.exe' 'query'; if ($LASTEXITCODE -ne 0) { $failed = $true }",
      `if ("$now".Contains(':1')) {`,
      "  & 'reg.exe' '$x’’s'; if ($LASTEXITCODE -ne 0) { $failed = $true }",
      '}',
      "if (-not $failed) { Remove-Item -LiteralPath 'a.json', 'a.ps1' }",
      '',
    ]);
  });
});

test('each platform trusts the CA by its file, and untrusts that one certificate', () => {
  const ca = { path: '/data/ca.pem', pem: String(testCa().cert) };
  const sha1 = new X509Certificate(ca.pem).fingerprint.replaceAll(':', '');
  const stores = ['darwin', 'win32', 'linux'].flatMap((platform) => trustStores(platform, ca, () => true));
  expect(stores.map(({ trust }) => trust[0])).toEqual(['security', 'certutil', 'pkexec', 'certutil']);
  for (const { trust, untrust } of stores) {
    expect(trust).toContain(ca.path);
    expect(untrust.join(' ').toUpperCase()).toContain(sha1.slice(0, 8));
  }
  expect(trustStores('linux', ca, () => false)).toEqual([]);
});

describe('the variables for a shell', () => {
  const variables = { A: `it's "$HOME" & \\ 100%`, B: undefined };

  test.skipIf(process.platform === 'win32')('reach sh unchanged', () => {
    const script = `B=1\n${shellLines('sh', variables)}\nprintf '%s|%s' "$A" "$B"`;
    expect(String(execFileSync('sh', ['-c', script]))).toBe(`${variables.A}|`);
  });

  test.each([
    ['fish', `set -gx A 'it\\'s "$HOME" & \\\\ 100%'\nset -e B`],
    ['powershell', `$env:A = 'it''s "$HOME" & \\ 100%'\n$env:B = $null`],
    ['cmd', `set A=it's ^"$HOME^" ^& \\ 100^%\nset B=`],
  ])('are quoted for %s', (shell, lines) => expect(shellLines(shell, variables)).toBe(lines));
});

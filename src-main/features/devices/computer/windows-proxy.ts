import type { Command, Run } from '../programs.ts';
import { powerShell } from '../quoting.ts';
import { isOurs, type Plan } from '../undo/plan.ts';

const KEY = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Internet Settings';
export const WINDOWS_PROXY_QUERY: Command = ['reg.exe', 'query', KEY];

/**
 * Running programs see the registry's change at once only after WinINet's SETTINGS_CHANGED (39) and REFRESH (37).
 * Constrained language mode forbids `Add-Type`. The setting holds all the same, so that is no failure.
 */
const ANNOUNCE = powerShell(
  `if ($ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage') { exit 0 }
$net = Add-Type -PassThru -Namespace Tapline -Name WinINet -MemberDefinition '[DllImport("wininet.dll")] public static extern bool InternetSetOption(IntPtr handle, int option, IntPtr buffer, int length);'
39, 37 | ForEach-Object { [void]$net::InternetSetOption([IntPtr]::Zero, $_, [IntPtr]::Zero, 0) }`,
);

const remove = (name: string): Command => ['reg.exe', 'delete', KEY, '/v', name, '/f'];

function write(name: string, data: string): Command {
  const type = name === 'ProxyEnable' ? 'REG_DWORD' : 'REG_SZ';
  return ['reg.exe', 'add', KEY, '/v', name, '/t', type, '/d', data, '/f'];
}

/** `ProxyServer` is `host:port`, or a list such as `http=host:port;https=host:port`. */
function namesUs(server: string, ourPort: number): boolean {
  return server.split(';').some((part) => {
    const [, host = '', port = ''] = /^(?:\w+=)?(?:\w+:\/\/)?(.*):(\d+)\/?$/.exec(part.trim()) ?? [];
    return isOurs(host, port, ourPort);
  });
}

export async function planWindowsProxy(run: Run, port: number): Promise<Plan> {
  const output = await run(WINDOWS_PROXY_QUERY);
  const read = (name: string): string =>
    new RegExp(`^ +${name} +REG_\\w+ *(.*)$`, 'mi').exec(output)?.[1]?.trim() ?? '';
  const [server, pac] = [read('ProxyServer'), read('AutoConfigURL')];
  const kept = server !== '' && !namesUs(server, port);
  const ours = `127.0.0.1:${port}`;
  return {
    title: 'The system proxy',
    // A PAC file would win over the proxy that is set here.
    apply: [write('ProxyServer', ours), write('ProxyEnable', '1'), ...(pac ? [remove('AutoConfigURL')] : []), ANNOUNCE],
    restore: [
      {
        ours: { command: WINDOWS_PROXY_QUERY, prints: ours },
        commands: [
          write('ProxyEnable', kept && Number(read('ProxyEnable')) ? '1' : '0'),
          ...(pac ? [write('AutoConfigURL', pac)] : []),
          kept ? write('ProxyServer', server) : remove('ProxyServer'),
          ANNOUNCE,
        ],
      },
    ],
  };
}

import { win32 } from 'node:path';

/** Why a runtime's traffic may have missed the proxy, and the way round it, by the names of its commands. */
const CAUSES: [commands: RegExp, cause: string][] = [
  [
    /^(node|nodejs|npm|npx|pnpm|yarn|tsx|ts-node|jest|vitest|mocha)$|\.[cm]?[jt]s$/,
    'Node is captured through NODE_OPTIONS, so a script that replaces that variable or sets no_proxy goes direct, as does an agent with its own lookup or sockets. Keep $NODE_OPTIONS in it.',
  ],
  [
    /^(python[\d.]*|py|pip[\d.]*|pytest|uv|poetry)$|\.py$/,
    "Python's aiohttp uses the proxy only with trust_env=True, and http.client and a bare urllib3 never do. Pass them os.environ['https_proxy'].",
  ],
  [
    /^go$/,
    "Go never proxies localhost, nor uses a proxy from a Transport of the program's own. Set its Proxy to http.ProxyURL with $https_proxy.",
  ],
  [
    /^(java|mvnw?|gradlew?|kotlin)$/,
    "Apache HttpClient and Netty ignore Java's proxy properties unless told to use them, and a Gradle daemon that was already running never saw them. Call useSystemProperties(), or pass --no-daemon.",
  ],
  [
    /^(flutter|dart|adb)$/,
    "An app on a phone or an emulator does not get this computer's variables. Follow the Flutter or Android guide on the Devices screen.",
  ],
  [
    /^(docker|podman|docker-compose|kubectl)$/,
    'A container does not get these variables, and has its own loopback. Start tapline serve --lan, and pass the proxy and the CA into it.',
  ],
  [/^(sudo|doas|ssh)$/, 'The command that it starts does not get the proxy variables. Put tapline run after it.'],
  [/^git$/, 'git over SSH is not HTTP, and an http.proxy setting wins over the variables. Use an https:// remote.'],
  [
    /^(curl|wget)$/,
    'A proxy or no-proxy option, on its command line or in its rc file, wins over the variables. Remove it.',
  ],
];

const OTHERWISE = 'It may ignore the http_proxy and https_proxy variables, or leave localhost out, as Go programs do.';

/** What `tapline run` says when its command ended and no exchange was recorded. */
export function explainNothingCaptured(program: string): string {
  const name = win32.basename(program).replace(/\.(exe|cmd|bat)$/i, '');
  const cause = CAUSES.find(([commands]) => commands.test(name.toLowerCase()))?.[1] ?? OTHERWISE;
  return [
    `Nothing was captured: ${name} made no request, or did not use the proxy.`,
    cause,
    'A program that takes a base URL can be given a reverse listener: --reverse 9000=https://api.example.com',
  ].join('\n');
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withReadyCa } from '../certs/data-folder.ts';
import { trusted } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { CLI, runCli, runProgram } from './support/command.ts';
import { lacksNamespaces } from './support/network.ts';
import { program } from './support/programs.ts';
import { testFlags } from './support/tapline.ts';

const [nft, ip, curl] = [program('nft'), program('ip'), program('curl')];

const ORIGIN = `
const answer = (request, response) => response.end(request.url + '\\n');
require('http').createServer(answer).listen(80);
require('https').createServer(JSON.parse(process.env.IDENTITY), answer).listen(443, () => console.log());
process.stdin.resume().on('end', process.exit);`;

/** First only curl's source ports are redirected. Then every port is, Tapline's own too. */
const CLIENT = `
get() { ${curl.path} -q -sS --noproxy '*' --local-port 20000-20100 "$@"; }
redirect() { ${nft.path} add rule ip nat output "$@" tcp dport '{ 80, 443 }' redirect to :8888; }
redirect tcp sport 20000-20100
get http://api.test/plain; get https://api.test/secure
${nft.path} 'add chain ip nat lose { type filter hook output priority 0; }; add rule ip nat lose ip daddr 203.0.113.10 tcp dport 80 drop'
get -m 4 http://lost.test/ 2> /dev/null
redirect
get -o /dev/null -w '%{http_code}\\n' http://api.test/loop; get -o /dev/null https://api.test/loop`;

const MACHINE = `
${ip.path} link set lo up; ${ip.path} address add 203.0.113.9/32 dev lo; ${ip.path} address add 203.0.113.10/32 dev lo
mount --bind hosts /etc/hosts
${nft.path} 'add table ip nat; add chain ip nat output { type nat hook output priority -100; }'
mkfifo ready alive; "$1" origin.cjs < alive > ready & exec 3> alive; read _ < ready
"$@"`;

test.skipIf(lacksNamespaces() || nft.missing || curl.missing)(
  "a firewall's redirection is captured, and refused where it catches Tapline's own connections",
  async () => {
    const cwd = scratchFolder();
    const files = {
      hosts: '203.0.113.9 api.test\n203.0.113.10 lost.test\n',
      'origin.cjs': ORIGIN,
      'client.sh': CLIENT,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const flags = [
      ...testFlags(withReadyCa(join(cwd, 'data'))),
      '--port=8888',
      '--transparent',
      '--allow=203.0.113.8/29',
    ];
    const tapline = [process.execPath, CLI, 'run', ...flags, '--capture=out.tapline', '--', 'sh', 'client.sh'];
    const { key, cert } = trusted('api.test');
    const env = { IDENTITY: JSON.stringify({ key, cert }) };
    const ran = await runProgram('unshare', ['-rnm', 'sh', '-c', MACHINE, 'sh', ...tapline], { cwd, env });
    expect(ran).toMatchObject({ stderr: '', stdout: '/plain\n/secure\n508\n' });

    await runCli(['convert', 'out.tapline', 'out.har'], { cwd });
    const har = readFileSync(join(cwd, 'out.har'), 'utf8');
    for (const port of [80, 443]) expect(har).toContain(`own connection to api.test:${port} was redirected back`);
    expect(har).toContain('connection to lost.test:80 went unanswered');
    expect(JSON.parse(har).log.entries.length).toBeLessThan(10);
  },
);

import { Command } from 'commander';
import { exit } from '../exit.ts';
import { declareFlags } from './flags.ts';

const HELP = `
The flags and exit codes are curl's: 6 DNS, 7 connect, 22 with -f, 28 timeout,
47 redirects, 60 certificate. Saved cookies, credentials and pins are not used.

Examples:
  tapline send -i https://example.com/
  tapline send --digest -u admin:secret -F firmware=@image.bin http://192.168.1.20/update
  tapline send --json '{"name":"Ada"}' --timings https://example.com/users`;

export function sendCommand(): Command {
  const command = new Command('send')
    .summary('send a request, as curl does')
    .description('Sends a request through the client stack and prints the body.')
    .argument('[url]', 'http:// unless it says otherwise')
    .addHelpText('after', HELP);
  const flags = declareFlags(command);
  return command.action(async (argument: string | undefined) => {
    const [url, ...more] = [argument ?? [], flags().url ?? []].flat();
    if (url === undefined) return command.error("error: missing required argument 'url'");
    if (more.length) return command.error('error: tapline send takes one URL');
    const code = await (await import('./send.ts')).send(url, flags());
    // A name that is still being resolved, or standard input, would otherwise hold the process.
    await new Promise((flushed) => process.stdout.write('', () => process.stderr.write('', flushed)));
    await exit(code);
  });
}

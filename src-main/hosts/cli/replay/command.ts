import { Command } from 'commander';

export interface ReplayFlags {
  filter?: string;
  exact?: boolean;
  env?: string;
  var?: string[];
  insecure?: boolean;
  json?: boolean;
  fail?: boolean;
  bail?: boolean;
  keepGoing?: boolean;
  allowLocal?: boolean;
  dataDir?: string;
}

const HELP = `
FILE is a capture, a .http file, a Postman collection, an OpenAPI document or a
text of curl commands. The exit code is 1 if a request cannot be read or sent,
gets no whole response, or gets another status than the one recorded for it.

A capture is sent as a flow: tokens, cookies and new ids are taken from the fresh
responses, and it stops at the first failure.

Examples:
  tapline replay api.http --env staging --var token="$TOKEN"
  tapline replay login.har --filter 'host=api.test' --json`;

export function replayCommand(): Command {
  return new Command('replay')
    .summary('send the requests of a file again')
    .description('Sends the requests of a file in order, and prints a line for each.')
    .argument('<file>', 'the file to read')
    .option('--filter <expr>', 'send only the requests that match')
    .option('--exact', "send a capture's requests as they were recorded")
    .option('--env <name>', "use this environment's variables, or those of a Postman environment file")
    .option('--var <name=value>', 'set a variable; repeatable', (one, all: string[] = []) => [...all, one])
    .option('--insecure', 'accept any certificate')
    .option('--fail', 'count a status from 400 as a failure, unless it is the recorded one')
    .option('--bail', 'stop at the first failure')
    .option('--keep-going', "go on after a failure in a capture's flow")
    .option('--allow-local', 'let the file read environment variables, and files outside its folder')
    .option('--data-dir <folder>', 'where saved environments and secrets are')
    .option('--json', 'print a line of JSON for each request')
    .addHelpText('after', HELP)
    .action(async (file: string, flags: ReplayFlags) => {
      process.exitCode = await (await import('./replay.ts')).replay(file, flags);
    });
}

import { type Command, InvalidArgumentError, Option } from 'commander';
import type { CurlOption } from '../../../../src-shared/curl/arguments.ts';
import { onWire } from '../../../../src-shared/model/byte-string.ts';

/** The flags that concern this command. What shapes the request is read from `given`, as for a pasted command. */
export interface SendFlags {
  /** Every flag, in the order given. */
  given: CurlOption[];
  url?: string[];
  resolve?: string[];
  connectTo?: string[];
  verbose?: boolean;
  writeOut?: string;
  dumpHeader?: string;
  request?: string;
  uploadFile?: string;
  proxy?: string;
  proxyUser?: string;
  noproxy?: string;
  cookie?: string[];
  cookieJar?: string;
  /** Seconds. */
  retryDelay?: number;
  retry?: number;
  include?: boolean;
  head?: boolean;
  output?: string;
  fail?: boolean;
  failWithBody?: boolean;
  silent?: boolean;
  showError?: boolean;
  timings?: boolean;
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function seconds(value: string): number {
  if (!/^(?:\d+\.?\d*|\.\d+)$/.test(value)) throw new InvalidArgumentError('It must be a number of seconds.');
  return Number(value);
}

const whole =
  (least: number) =>
  (value: string): number => {
    if (!/^-?\d+$/.test(value) || Number(value) < least) throw new InvalidArgumentError('It must be a whole number.');
    return Number(value);
  };

/** Declares curl's flags, and gives the way to read them once they are parsed. */
export function declareFlags(command: Command): () => SendFlags {
  command
    .optionsGroup('Request:')
    .option('--url <url>', 'the URL, in place of the argument', repeated)
    .option('-X, --request <method>', 'the method')
    .option('-H, --header <line>', '"Name: value"; "Name:" leaves one out; @FILE reads many')
    .option('-A, --user-agent <text>', 'the User-Agent')
    .option('-e, --referer <url>', 'the Referer')
    .option('-b, --cookie <pairs|file>', '"a=1; b=2", or a cookie file to read', repeated)
    .option('-c, --cookie-jar <file>', 'write the cookies here at the end')
    .option('-G, --get', 'send the data in the query')
    .option('--url-query <data>', 'add to the query, as --data-urlencode reads it')
    .option('-r, --range <bytes>', 'ask for part of the body')
    .option('--path-as-is', 'keep /./ and /../ in the path')
    .optionsGroup('Body:')
    .option('-d, --data <data>', 'form data; @FILE is read without its line breaks')
    .option('--data-raw <data>', 'the same, and @ means nothing')
    .option('--data-binary <data>', 'the same, and @FILE is sent as it is')
    .option('--data-urlencode <data>', 'text, name=text or name@FILE, percent-encoded')
    .option('--json <data>', 'JSON or @FILE, with Content-Type and Accept')
    .option('-F, --form <name=content>', 'a multipart field: text, @FILE or <FILE')
    .option('--form-string <name=text>', 'a multipart field, taken literally')
    .option('-T, --upload-file <file>', 'PUT a file; - is standard input')
    .optionsGroup('Authentication:')
    .option('-u, --user <user:password>', 'log in, with Basic unless told otherwise')
    .option('--digest', 'use Digest')
    .option('--anyauth', 'use the strongest that the server offers')
    .option('--oauth2-bearer <token>', 'send a Bearer token')
    .optionsGroup('Connection:')
    .option('-x, --proxy <proxy>', 'a proxy URL or a PAC string; "" for none')
    .option('-U, --proxy-user <user:password>', 'log in to the proxy, with Basic or Digest')
    .option('--socks5 <host:port>', 'a SOCKS5 proxy, which resolves names')
    .option('--socks5-hostname <host:port>', 'the same')
    .option('--noproxy <hosts>', 'reach these directly, in place of no_proxy')
    .option('--resolve <host:port:address>', 'dial this address for that host and port', repeated)
    .option(
      '--connect-to <host:port:host:port>',
      'dial the second for the first; an empty part is any, or the same',
      repeated,
    )
    .option('-4, --ipv4', 'dial only IPv4 addresses')
    .option('-6, --ipv6', 'dial only IPv6 addresses')
    .option('-k, --insecure', 'accept any certificate')
    .option('--cacert <file>', 'trust these certificates and no others')
    .option('-E, --cert <file[:password]>', 'a client certificate, as PEM or PKCS#12')
    .option('--key <file>', 'its private key')
    .option('--pass <password>', "the key's password")
    .option('--http1.1', 'use HTTP/1.1')
    .option('--http2', 'use HTTP/2 where TLS offers it (the default)')
    .option('--http2-prior-knowledge', 'use HTTP/2 without TLS too')
    .option('--connect-timeout <seconds>', 'the limit for DNS, TCP and TLS', seconds)
    .option('-m, --max-time <seconds>', 'the limit for a whole try', seconds)
    .option('--retry <count>', 'try again after a timeout, 408, 429, 500, 502, 503 or 504', whole(0))
    .option('--retry-delay <seconds>', 'wait this long between tries', seconds)
    .option('-L, --location', 'follow redirects')
    .option('--max-redirs <count>', 'follow at most this many (50); -1 for any number', whole(-1))
    .optionsGroup('Output:')
    .option('--compressed', 'ask for compression, and undo it')
    .option('-i, --include', 'print the response heads too')
    .option('-I, --head', 'send HEAD, and print the head')
    .option('-o, --output <file>', 'write to a file')
    .option('-D, --dump-header <file>', 'write the response heads to a file; - is standard output')
    .option('-w, --write-out <format>', 'print this at the end, with %{http_code} and the like filled in')
    .option('-v, --verbose', 'print connections and heads on standard error')
    .option('-f, --fail', 'exit 22, with no body, on a status of 400 or more')
    .option('--fail-with-body', 'the same, with the body')
    .option('-s, --silent', 'print no error message')
    .option('-S, --show-error', 'with -s, print one after all')
    .option('--timings', 'print the phases on standard error');
  // These change nothing here, and are taken so that a curl command, or one with Tapline's usual flag, still runs.
  const idle = [
    '--proxy-basic',
    '--proxy-digest',
    '--proxy-anyauth',
    '--cert-type <type>',
    '-g, --globoff',
    '-N, --no-buffer',
    '--no-progress-meter',
    '-#, --progress-bar',
    '-q, --disable',
    '--data-dir <folder>',
  ];
  for (const flags of ['--basic', '--data-ascii <data>', ...idle]) command.addOption(new Option(flags).hideHelp());

  const given: CurlOption[] = [];
  for (const option of command.options) {
    const name = option.name();
    command.on(`option:${name}`, (value = '') => given.push({ name, value: onWire(value), on: true }));
  }
  return () => ({ ...command.opts(), given });
}

import { readable } from '../model/index.ts';
import type { Auth, RequestSettings } from '../request-options.ts';
import type { Reading } from './reading.ts';

const LONGEST_TIMEOUT = 2_147_483_647;
const PROTOCOLS: Record<string, RequestSettings['protocol']> = {
  'http1.1': 'http1',
  http2: 'auto',
  'http2-prior-knowledge': 'http2',
};

export function splitLogin(text: string): { username: string; password: string } {
  const [username = '', ...rest] = text.split(':');
  return { username, password: rest.join(':') };
}

export function curlAuth({ options, note }: Reading): Auth {
  const user = options.text('user');
  const isBasic = options.isOn('basic');
  const isDigest = options.isOn('digest');
  const isAny = options.isOn('anyauth') || (isBasic && isDigest);
  if (user === undefined) {
    const token = options.text('oauth2-bearer');
    return token === undefined ? { type: 'auto' } : { type: 'bearer', token };
  }
  if (!user.includes(':')) note(`--user gives no password for "${user}", so it is empty.`);
  if (isAny) return { type: 'any', ...splitLogin(user) };
  return isDigest ? { type: 'digest', ...splitLogin(user) } : { type: 'basic', ...splitLogin(user) };
}

function proxyOf({ options }: Reading): string | undefined {
  const option = options.last('proxy', 'socks4', 'socks4a', 'socks5', 'socks5-hostname');
  if (!option) return undefined;
  if (!option.value) return 'DIRECT';
  // The client answers whichever of these the proxy asks for, and tunnels when it must.
  options.all('proxy-basic', 'proxy-digest', 'proxy-anyauth');
  const implied = option.name === 'proxy' ? 'http' : option.name.replace('-hostname', 'h');
  const [, scheme = implied, own = '', host = ''] = /^(?:(\w+):\/\/)?(.*@)?([^/]*)/s.exec(readable(option.value)) ?? [];
  const user = options.text('proxy-user');
  const login = user === undefined ? own : `${Object.values(splitLogin(user)).map(encodeURIComponent).join(':')}@`;
  const port = /:\d+$/.test(host) || scheme === 'https' ? '' : ':1080';
  return `${scheme}://${login}${host}${port}`;
}

function clientCertificateOf({ options, files }: Reading): RequestSettings['clientCertificate'] {
  // A colon starts the password, unless it is escaped or follows a drive letter.
  const [, name, password] = /^((?:[a-z]:[\\/])?(?:\\.|[^:])+)(?::(.*))?$/is.exec(options.text('cert') ?? '') ?? [];
  if (!name) return undefined;
  options.all('cert-type', 'key-type');
  const keyName = options.text('key');
  const cert = files.locate(name.replaceAll('\\:', ':'));
  const key = keyName ? files.locate(keyName) : undefined;
  const phrase = options.text('pass') ?? password;
  return cert ? { cert, key, password: phrase } : undefined;
}

/** Only what the command says, and curl's two defaults that differ from the client's: no redirects, no compression. */
export function curlSettings(reading: Reading, omitted: string[]): RequestSettings {
  const { options, files } = reading;
  const within = (name: string, most: number, scale = 1): number | undefined => {
    const value = options.number(name);
    return value === undefined ? undefined : value < 0 ? most : Math.min(most, Math.ceil(value * scale));
  };
  const authority = options.text('cacert');
  const trusted = authority && files.locate(authority);
  const settings: RequestSettings = {
    followRedirects: options.isOn('location'),
    decompress: options.isOn('compressed'),
    maxRedirects: within('max-redirs', 1000),
    connectTimeout: within('connect-timeout', LONGEST_TIMEOUT, 1000),
    totalTimeout: within('max-time', LONGEST_TIMEOUT, 1000),
    retries: within('retry', 100),
    protocol: PROTOCOLS[options.last(...Object.keys(PROTOCOLS))?.name ?? ''],
    insecure: options.isOn('insecure') || undefined,
    proxy: proxyOf(reading),
    trust: trusted ? [trusted] : undefined,
    clientCertificate: clientCertificateOf(reading),
    omitHeaders: omitted.length ? omitted : undefined,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

import { type ByteString, headerValue, onWire } from '../model/index.ts';
import { asciiUrl, type SnippetPart, type SnippetRequest, statedHeaders } from './request.ts';

/** An option with its value, which stand on one line. */
export type Arguments = ByteString[][];

const when = (condition: unknown, ...words: string[]): Arguments => (condition ? [words.map(onWire)] : []);

function formField({ name, value, file, filename, contentType }: SnippetPart): ByteString[] {
  if (file === undefined && filename === undefined && !contentType)
    return ['--form-string', onWire(`${name}=${value}`)];
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const content = file === undefined ? quoted(value) : (filename === undefined ? '<' : '@') + quoted(file);
  const named = filename === undefined ? '' : `;filename=${quoted(filename)}`;
  // Either sign in a name or a type would let captured text choose a file for curl to read.
  const type = contentType ? `;type=${contentType.replace(/[@<]/g, '')}` : '';
  return ['-F', onWire(`${name.replaceAll('=', '%3D')}=${content}${named}${type}`)];
}

function headerArguments(request: SnippetRequest): Arguments {
  const { head, body } = request;
  const curlsOwn = ['User-Agent', 'Accept', ...(body && !('parts' in body) ? ['Content-Type'] : [])];
  return [
    ...statedHeaders(request).map(([name, value]) => ['-H', value ? `${name}: ${value}` : `${name};`]),
    ...curlsOwn.flatMap((name) => when(headerValue(head.headers, name.toLowerCase()) === undefined, '-H', `${name}:`)),
  ];
}

function settingArguments({ head: { version, scheme, headers }, login, settings }: SnippetRequest): Arguments {
  const { proxy = '', clientCertificate: own, connectTimeout = 0, totalTimeout = 0 } = settings;
  return [
    ...when(login, login?.type === 'any' ? '--anyauth' : '--digest', '-u', `${login?.username}:${login?.password}`),
    ...when(version === 'HTTP/1.0', '--http1.0'),
    ...when(version === 'HTTP/1.1' && scheme === 'https' && settings.protocol === 'http1', '--http1.1'),
    ...when(settings.protocol === 'http2' && scheme === 'http', '--http2-prior-knowledge'),
    ...when(/gzip|deflate|br|zstd/.test(headerValue(headers, 'accept-encoding') ?? ''), '--compressed'),
    ...when(settings.followRedirects, '--location'),
    ...when(settings.insecure, '--insecure'),
    ...when(/^\w+:\/\//.test(proxy), '--proxy', proxy),
    ...when(settings.trust?.length, '--cacert', settings.trust?.[0] ?? ''),
    ...when(own, '--cert', own?.cert ?? ''),
    ...when(own?.key, '--key', own?.key ?? ''),
    ...when(own?.password, '--pass', own?.password ?? ''),
    ...when(connectTimeout, '--connect-timeout', String(connectTimeout / 1000)),
    ...when(totalTimeout, '--max-time', String(totalTimeout / 1000)),
  ];
}

/** curl's arguments in any shell. `bodyFile` is where the shell puts bytes that no argument can hold. */
export function curlArguments(request: SnippetRequest, bodyFile?: string): Arguments {
  const { head, body } = request;
  const url = asciiUrl(head);
  const isHead = head.method === 'HEAD' && !body;
  const file = body && 'file' in body ? body.file : bodyFile;
  return [
    [onWire(url)],
    ...when(isHead, '--head'),
    ...(isHead || head.method === (body ? 'POST' : 'GET') ? [] : [['-X', head.method]]),
    ...when(/[[\]{}]/.test(url), '--globoff'),
    ...when(/\/\.\.?(?:[/?]|$)/.test(head.target), '--path-as-is'),
    ...(/^\*$|#|[^!-~]/.test(head.target) ? [['--request-target', head.target.replace(/[\r\n\0]/g, '')]] : []),
    ...headerArguments(request),
    ...settingArguments(request),
    ...when(file, '--data-binary', `@${file}`),
    ...(body && 'bytes' in body && !bodyFile ? [['--data-raw', body.bytes]] : []),
    ...(body && 'parts' in body ? body.parts.map(formField) : []),
  ];
}

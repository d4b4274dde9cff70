import { headerValue, type Phase, readable } from '../../../../src-shared/model/index.ts';
import { now } from '../../../base/clock.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { serializeResponseHead } from '../../../wire/http1/serialize.ts';
import { warn } from '../terminal.ts';

/** One try of `tapline send`, as `--write-out` reports it. */
export interface Transfer {
  /** One for each redirect and challenge too. */
  exchanges: LiveExchange[];
  /** Body bytes of the last exchange, as they were on the wire. */
  sizes: { upload: number; download: number };
  code: number;
  message?: string;
}

type Variables = Record<string, string | number | null>;

const TOKEN = /%\{([^}]*)\}|%header\{([^}]*)\}|%%|\\[nrt]|[^%\\]+|./gs;
const ESCAPES = new Map([
  ['%%', '%'],
  ['\\n', '\n'],
  ['\\r', '\r'],
  ['\\t', '\t'],
]);

function redirectUrl({ exchange: { response, url } }: LiveExchange): string | null {
  const location =
    response && response.status >= 300 && response.status < 400 && headerValue(response.headers, 'location');
  return location ? (URL.canParse(location, url) ? new URL(location, url).href : location) : null;
}

/** curl's variables. Times are seconds from the start of the transfer. */
function variablesOf(
  { exchanges, sizes, code, message }: Transfer,
  url: string,
  output: string | undefined,
): Variables {
  const [first] = exchanges;
  const last = exchanges.at(-1);
  const { request, response, timings, duration } = last?.exchange ?? {};
  const { local, remote } = last?.origin?.record ?? {};
  const since = (offset: number): number => (first && last ? (last.began - first.began + offset) / 1000 : 0);
  const endOf = (...phases: Phase[]): number => {
    const span = phases.map((phase) => timings?.[phase]).find(Boolean);
    return span ? since(span[0] + span[1]) : 0;
  };
  const redirects = exchanges.slice(0, -1).filter(redirectUrl).length;
  const total = since(duration ?? now() - (last?.began ?? 0));
  const heads = exchanges.flatMap(({ exchange }) => [...(exchange.interim ?? []), exchange.response ?? []].flat());
  return {
    content_type: readable((response && headerValue(response.headers, 'content-type')) ?? '') || null,
    errormsg: message ?? null,
    exitcode: code,
    filename_effective: output ?? null,
    http_code: response?.status ?? 0,
    http_version: response?.version.replace('HTTP/', '').replace('1.0', '1') ?? '0',
    local_ip: local?.host ?? '',
    local_port: local?.port ?? 0,
    method: request?.method ?? null,
    num_connects: exchanges.filter(({ exchange, origin }) => !exchange.reused && origin?.record.remote).length,
    num_headers: response?.headers.length ?? 0,
    num_redirects: redirects,
    redirect_url: last ? redirectUrl(last) : null,
    remote_ip: remote?.host ?? '',
    remote_port: remote?.port ?? 0,
    response_code: response?.status ?? 0,
    scheme: request?.scheme ?? null,
    size_download: sizes.download,
    size_header: heads.reduce((sum, head) => sum + serializeResponseHead(head).length, 0),
    size_upload: sizes.upload,
    speed_download: total && Math.round(sizes.download / total),
    speed_upload: total && Math.round(sizes.upload / total),
    time_appconnect: endOf('tls'),
    time_connect: endOf('connect'),
    time_namelookup: endOf('dns'),
    time_pretransfer: timings?.send ? since(timings.send[0]) : 0,
    time_redirect: redirects && since(0),
    time_starttransfer: response ? endOf('wait') : 0,
    time_total: total,
    url,
    url_effective: last?.exchange.url ?? url,
  };
}

function shown(name: string, value: Variables[string]): string {
  if (name.startsWith('time_')) return Number(value).toFixed(6);
  return name.endsWith('_code') ? String(value).padStart(3, '0') : String(value ?? '');
}

/** Prints a `--write-out` format. `url` is the one that was given, and `output` the file of `-o`. */
export function writeOut(format: string, transfer: Transfer, url: string, output: string | undefined): void {
  const variables = variablesOf(transfer, url, output);
  const headers = transfer.exchanges.at(-1)?.exchange.response?.headers ?? [];
  const byName = new Map<string, string[]>();
  for (const [name, value] of headers)
    byName.set(name.toLowerCase(), [...(byName.get(name.toLowerCase()) ?? []), readable(value)]);
  let stream: NodeJS.WriteStream = process.stdout;
  for (const [token, name, header] of format.matchAll(TOKEN)) {
    if (header !== undefined) stream.write(byName.get(header.toLowerCase())?.[0] ?? '');
    else if (name === undefined) stream.write(ESCAPES.get(token) ?? token);
    else if (name === 'stdout' || name === 'stderr') stream = process[name];
    else if (name === 'onerror') {
      if (transfer.code === 0) return;
    } else if (name === 'json') stream.write(JSON.stringify(variables));
    else if (name === 'header_json') stream.write(JSON.stringify(Object.fromEntries(byName)));
    else if (Object.hasOwn(variables, name)) stream.write(shown(name, variables[name] ?? null));
    else warn(`--write-out has no variable "${name}".`);
  }
}

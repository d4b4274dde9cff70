import { type Exchange, type Header, onWire, splitUrl } from '../../../../src-shared/model/index.ts';

export interface Sample extends Partial<Exchange> {
  method?: string;
  /** `null` for no response. */
  status?: number | null;
  requestHeaders?: Header[];
  responseHeaders?: Header[];
}

export const START = 1_700_000_000_000;

const raw = (line: string, headers: Header[]) =>
  `${line}\r\n${headers.map(([name, value]) => `${name}: ${value}\r\n`).join('')}\r\n`;

/** A finished HTTP/1.1 exchange with no bodies. */
export function sampleExchange(id: number, sample: Sample = {}): Exchange {
  const {
    method = 'GET',
    status = 200,
    url = `https://api.test/items/${id}`,
    requestHeaders = [],
    responseHeaders = [],
    ...rest
  } = sample;
  const address = splitUrl(onWire(url));
  if (!address) throw new Error(`Not a URL: ${url}`);
  const version = 'HTTP/1.1';
  const headers: Header[] = [['Host', address.authority], ...requestHeaders];
  return {
    id,
    kind: 'http',
    source: 'proxy',
    state: 'done',
    startedAt: START + id,
    duration: 12.5,
    timings: { send: [0, 0.5], wait: [0.5, 10], receive: [10.5, 2] },
    url,
    client: '127.0.0.1',
    request: { method, ...address, version, headers, raw: raw(`${method} ${address.target} ${version}`, headers) },
    ...(status !== null && {
      response: {
        status,
        reason: 'OK',
        version,
        headers: responseHeaders,
        raw: raw(`${version} ${status} OK`, responseHeaders),
      },
    }),
    bodies: {},
    ...rest,
  };
}

import { type Header, headerTokens, headerValue, withHeader } from '../../../../src-shared/model/index.ts';
import { responseHead } from '../../../exchange/answer.ts';
import { withResponseHeaders } from '../messages/headers.ts';
import type { Step } from '../step.ts';

/** With credentials a browser takes `*` literally, so everything is echoed or listed by name (Fetch, "CORS check"). */
export const allowCors = (): Step => ({
  answer({ head: { method, headers } }, applied) {
    const wantedMethod = headerValue(headers, 'access-control-request-method');
    if (method !== 'OPTIONS' || !wantedMethod) return undefined;
    const granted: Header[] = [['Access-Control-Allow-Methods', wantedMethod]];
    const wantedHeaders = headerValue(headers, 'access-control-request-headers');
    if (wantedHeaders) granted.push(['Access-Control-Allow-Headers', wantedHeaders]);
    if (headerValue(headers, 'access-control-request-private-network')) {
      granted.push(['Access-Control-Allow-Private-Network', 'true']);
    }
    applied.mark('Answered the CORS preflight.');
    return { head: responseHead(204, granted) };
  },
  onResponse(response, applied) {
    const origin = headerValue(applied.live.exchange.request.headers, 'origin');
    const given = response.head.headers;
    let headers = withHeader(given, 'Access-Control-Allow-Origin', origin ?? '*');
    if (origin) {
      const names = new Set(given.map(([name]) => name.toLowerCase()).filter((name) => !/^access-control-/.test(name)));
      headers = withHeader(headers, 'Access-Control-Allow-Credentials', 'true');
      if (names.size) headers = withHeader(headers, 'Access-Control-Expose-Headers', [...names].join(', '));
      if (!headerTokens(given, 'vary').includes('origin')) headers.push(['Vary', 'Origin']);
    }
    return withResponseHeaders(response, headers, applied, 'Allowed cross-origin use.');
  },
});

import { withHeader, withoutHeaders } from '../../../../src-shared/model/index.ts';
import { withRequestHeaders, withResponseHeaders } from '../messages/headers.ts';
import type { Step } from '../step.ts';

const MESSAGE = 'Prevented caching.';

export const noCache = (): Step => ({
  onRequest(request, applied) {
    const { method, headers } = request.head;
    // On other methods these fields guard against overwriting, and have nothing to do with a cache.
    if (method !== 'GET' && method !== 'HEAD') return request;
    const unconditional = withoutHeaders(headers, 'if-none-match', 'if-modified-since');
    return withRequestHeaders(request, withHeader(unconditional, 'Cache-Control', 'no-cache'), applied, MESSAGE);
  },
  onResponse(response, applied) {
    const timeless = withoutHeaders(response.head.headers, 'etag', 'last-modified', 'expires');
    return withResponseHeaders(response, withHeader(timeless, 'Cache-Control', 'no-store'), applied, MESSAGE);
  },
});

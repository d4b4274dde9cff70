import { headerValue, hostOf, withHeader, withoutHeaders } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { serve } from '../../../base/workers/serve.ts';
import { withReader } from '../../../capture/store/capture-reader.ts';
import { isBodiless } from '../../../wire/http1/framing.ts';
import { isComplete, OF_ONE_DELIVERY } from '../recorded-reply.ts';
import { bodyKey, callKey } from './keys.ts';

export interface IndexEntry {
  id: number;
  call: string;
  body: string;
  host: string;
  status: number;
}

const functions = {
  /** Every exchange that can be played: those with a whole response. */
  index: ({ capture, ignoreParams }: { capture: string; ignoreParams: string[] }): IndexEntry[] =>
    withReader(capture, (reader) => {
      const entries: IndexEntry[] = [];
      for (const exchange of reader.exchanges()) {
        const { id, kind, request, response, url, bodies } = exchange;
        if (kind !== 'http' || !response || response.status < 200 || !isComplete(exchange, bodies.response)) continue;
        const body = bodyKey(bodies.request && reader.bodyText(exchange, 'request'));
        const call = callKey(request.method, url, ignoreParams);
        entries.push({ id, call, body, host: hostOf(request), status: response.status });
      }
      return entries;
    }),

  read: ({ capture, id }: { capture: string; id: number }) =>
    withReader(capture, (reader) => {
      const exchange = reader.exchange(id);
      if (!exchange?.response) throw new UserError(`Exchange ${id} is no longer in the file.`);
      const { request, response, bodies, responseTrailers: trailers } = exchange;
      const bytes: Uint8Array = reader.wholeBody(id, 'response');
      const undone = bodies.response?.decoded ? ['content-encoding'] : [];
      let headers = withoutHeaders(response.headers, ...OF_ONE_DELIVERY, ...undone);
      const length = isBodiless(request.method, response.status)
        ? headerValue(response.headers, 'content-length')
        : !trailers && String(bytes.length);
      if (length) headers = withHeader(headers, 'Content-Length', length);
      const version = /^HTTP\/1/.test(response.version) ? 'HTTP/1.1' : 'HTTP/2';
      return { id, head: { version, status: response.status, reason: response.reason, headers }, bytes, trailers };
    }),
};

export type RecordingWorker = typeof functions;
serve(functions);

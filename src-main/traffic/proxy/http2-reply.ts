import type { OutgoingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { ResponseHead } from '../../../src-shared/model/index.ts';
import { addFields } from '../../exchange/http2/headers.ts';
import { mayHaveTrailers, writeStream } from '../../exchange/http2/stream-body.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Response } from '../../exchange/request.ts';
import { isBodiless } from '../../wire/http1/framing.ts';

const HIGHEST_STATUS = 599;

export function responseBlock({ status, headers }: ResponseHead, live: LiveExchange): OutgoingHttpHeaders {
  if (status > HIGHEST_STATUS)
    live.change(`Status ${status} was sent as ${HIGHEST_STATUS}, the highest that can be sent over HTTP/2.`);
  return addFields({ ':status': Math.min(status, HIGHEST_STATUS) }, headers, (message) => live.change(message));
}

/** Delivers a response on a client's stream and ends its exchange. */
export function replyOnStream(stream: ServerHttp2Stream, live: LiveExchange, { head, body: given }: Response): void {
  const { exchange } = live;
  // Node ends the stream with the head of a 205, too.
  const bodiless = isBodiless(exchange.request.method, head.status) || head.status === 205;
  if (bodiless) given?.discard();
  const body = bodiless ? undefined : given;
  if (head.version !== 'HTTP/2' && exchange.originConnectionId && exchange.response) {
    live.change(`The response was translated from ${head.version} to HTTP/2 for the client.`);
  }
  const options = { endStream: !body, waitForTrailers: body !== undefined && mayHaveTrailers(body), sendDate: false };
  const block = responseBlock(head, live);
  if (head.status === 205 && Number(block['content-length']) > 0) {
    block['content-length'] = '0';
    live.change('The body of the 205 was left out, since none can be sent over HTTP/2.');
  }
  stream.respond(block, options);
  if (!body) {
    live.finish();
    return;
  }

  writeStream(
    stream,
    body,
    (message) => live.change(message),
    (error) => {
      if (error) live.abort(error);
      else if (stream.writableLength < stream.writableHighWaterMark) live.finish();
      else stream.once('finish', () => stream.rstCode || live.finish());
    },
  );
}

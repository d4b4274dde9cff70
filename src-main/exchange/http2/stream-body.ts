import { constants, type Http2Stream } from 'node:http2';
import { type Header, headerValue } from '../../../src-shared/model/index.ts';
import { Body, type Trailers } from '../body.ts';
import type { ExchangeError } from '../exchange-error.ts';
import { addFields, splitRawHeaders } from './headers.ts';

const ERROR_NAMES = `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED
  FRAME_SIZE_ERROR REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY
  HTTP_1_1_REQUIRED`.split(/\s+/);

export const errorName = (code: number): string => ERROR_NAMES[code] ?? `code ${code}`;

/** Resets a stream, with the code that the other side used if there was one. */
export function resetStream(stream: Http2Stream, error: ExchangeError): void {
  const fallback =
    error.side === 'origin' || error.code === 'rule-failed'
      ? constants.NGHTTP2_INTERNAL_ERROR
      : constants.NGHTTP2_CANCEL;
  const { h2Code } = error.details;
  const code = error.side === 'origin' ? (h2Code ?? fallback) : h2Code || fallback;
  if (!stream.closed && !stream.destroyed) stream.close(code);
  // A stream whose data is unread would wait for a reader before it let go.
  stream.resume();
}

/**
 * Tells whether the peer has sent END_STREAM. Node has no event for that: it ends the readable side of a stream that
 * was reset too, but only after marking it closed.
 */
function watchForEnd(stream: Http2Stream): () => boolean {
  const { _readableState } = stream as Http2Stream & { _readableState?: { ended: boolean } };
  let ended = Boolean(_readableState?.ended) && !stream.rstCode;
  const push = stream.push.bind(stream);
  const watchedPush: typeof push = (bytes) => {
    ended ||= bytes === null && !stream.closed && !stream.destroyed;
    return push(bytes);
  };
  // Assigned as a literal, V8 would put it in its old generation.
  stream.push = watchedPush;
  return () => ended;
}

/**
 * What a stream receives after `headers`. The body ends only if the peer ended it: when the stream closes without
 * that, its owner aborts the body.
 */
export function readStream(
  stream: Http2Stream,
  headers: readonly Header[],
  cancel: (error: ExchangeError) => void,
): Body {
  const body = new Body({ resume: () => stream.resume(), cancel });
  const stated = headerValue(headers, 'content-length');
  let due = Number(stated ?? 0);
  let trailers: Trailers;
  stream.on('trailers', (_: unknown, _flags: number, raw: string[] = []) => {
    trailers = splitRawHeaders(raw).headers;
  });
  const peerEnded = watchForEnd(stream);
  const take = (bytes: Buffer): void => {
    due -= bytes.length;
    if (!body.write(bytes)) stream.pause();
  };
  const endIfWhole = (): void => {
    if (stated === undefined ? peerEnded() : due <= 0) body.end(trailers);
  };
  stream.on('data', take).on('end', endIfWhole);
  // A paused stream holds up to a window of data, which Node would drop when the connection closes.
  stream.prependListener('close', () => {
    stream.off('data', take);
    for (let bytes = stream.read(); bytes; bytes = stream.read()) take(bytes);
    if (peerEnded()) endIfWhole();
  });
  return body;
}

/**
 * Whether a body's stream must be opened with `waitForTrailers`. One that may yet be cut needs it too: without it,
 * Node marks the stream as ended before it sends the reset, and the cut body looks whole.
 */
export const mayHaveTrailers = (body: Body): boolean => body.whole === undefined || body.whole.trailers !== undefined;

/** Sends a body on a stream that was opened as `mayHaveTrailers` says. */
export function writeStream(
  stream: Http2Stream,
  body: Body,
  changed: (message: string) => void,
  done: (error?: ExchangeError) => void,
): void {
  const waits = mayHaveTrailers(body);
  stream.on('drain', () => body.resume());
  body.pipe({
    write: (bytes) => !stream.writable || stream.write(bytes),
    end(trailers) {
      if (waits)
        stream.once('wantTrailers', () => stream.closed || stream.sendTrailers(addFields({}, trailers ?? [], changed)));
      stream.end();
      done();
    },
    abort(error) {
      // A reset from inside a write's callback re-enters nghttp2, which aborts the process.
      if (stream.writable && stream.writableLength && error.side !== 'client')
        stream.write('', () => setImmediate(resetStream, stream, error));
      else resetStream(stream, error);
      done(error);
    },
  });
}

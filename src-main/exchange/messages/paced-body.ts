import { now } from '../../base/clock.ts';
import { Body, type BodySink } from '../body.ts';

const TURN_MS = 5;
const PIECE_BYTES = 16 * 1024;

/** A body that ends, fails and is cancelled with `input`, and whose bytes `pass` writes. */
function relay(input: Body, pass: (output: Body) => BodySink['write'], resume = () => input.resume()): Body {
  const output = new Body({ resume, cancel: (error) => input.cancel(error) });
  input.pipe({
    write: pass(output),
    end: (trailers, ending) => output.end(trailers, ending),
    abort: (error) => output.abort(error),
  });
  return output;
}

const inSmallPieces = (input: Body): Body =>
  relay(input, (output) => (bytes, opens) => {
    let hasRoom = true;
    for (let at = 0; at < bytes.length; at += PIECE_BYTES)
      hasRoom = output.write(bytes.subarray(at, at + PIECE_BYTES), at === 0 ? opens : undefined);
    return hasRoom;
  });

/**
 * Passes a body on unchanged, and lets other connections have a turn whenever its readers have worked for a few
 * milliseconds. One turn of the event loop can read 2 MB from a socket, which may be 700,000 messages.
 */
export function pacedBody(body: Body): Body {
  const input = inSmallPieces(body);
  let spent = 0;
  let hasRoom = true;
  const resume = (): void => {
    if (hasRoom && spent < TURN_MS) input.resume();
  };
  const nextTurn = (): void => {
    spent = 0;
    resume();
  };
  return relay(
    input,
    (output) => (bytes, opens) => {
      const began = now();
      hasRoom = output.write(bytes, opens);
      spent += now() - began;
      if (spent >= TURN_MS) setImmediate(nextTurn);
      return hasRoom && spent < TURN_MS;
    },
    () => {
      hasRoom = true;
      resume();
    },
  );
}

import { http2ErrorName } from '../../../../src-shared/model/index.ts';
import { Http2Session } from '../session.ts';
import { numberIn, PREFACE, parseFrames, request, SETTINGS_ACK, settings } from './frames.ts';

/** A session with a log of its events, in which a stream's consecutive data is joined. Its clock stands still. */
export function bareSession(role: 'client' | 'server') {
  const log = [];
  const streams = new Map();
  const note =
    (name) =>
    (...values) =>
      void log.push([name, ...values]);
  const handler = (id) => ({
    onFields: note(`fields ${id}`),
    onData(bytes, ended) {
      if (log.at(-1)?.[0] !== `data ${id}`) log.push([`data ${id}`, '']);
      log.at(-1).splice(1, 2, log.at(-1)[1] + bytes.toString('latin1'), ended);
    },
    onReset: note(`reset ${id}`),
    onPush: note(`push ${id}`),
    onFlow() {},
    onSent() {},
  });
  const clock = { now: 0 };
  const session = new Http2Session(role, {
    clock: () => clock.now,
    congested: () => false,
    output() {},
    streamClosed() {},
    request(stream, { fields, endStream }) {
      streams.set(stream.id, Object.assign(stream, { handler: handler(stream.id) }));
      log.push([`request ${stream.id}`, fields, endStream]);
    },
    refused: ({ streamId }) => log.push([`refused ${streamId}`]),
    settings: note('settings'),
    windowUpdate: note('window'),
    priority: (type, id, payload) => log.push(['priority', type, id, payload.toString('hex')]),
    ping: (payload) => session.pings.answer(payload),
    goaway: note('goaway'),
    error: ({ code, message }) => log.push(['error', code, message]),
  });
  const written = () => Buffer.concat(session.writer.take()).toString('latin1');
  return {
    session,
    log,
    streams,
    clock,
    written,
    sent: () => parseFrames(written()),
    feed: (text: string) => session.receive(Buffer.from(text, 'latin1')),
    /** Opens a client's next stream, and leaves its side open. */
    open() {
      const stream = session.open(handler(session.streams.lastClientId + 2));
      streams.set(stream.id, stream);
      session.sendHead(stream, request('/', 'POST'), false);
      return stream;
    },
  };
}

/** A session whose prefaces have been exchanged and acknowledged. A client's has stream 1 open. */
export function openSession(role: 'client' | 'server', own = []) {
  const rig = bareSession(role);
  rig.session.announce(own);
  rig.feed((role === 'server' ? PREFACE : '') + settings() + SETTINGS_ACK);
  if (role === 'client') rig.open();
  rig.written();
  rig.log.length = 0;
  return rig;
}

/** The errors among what a session has sent: a code for GOAWAY, and a code and stream for RST_STREAM. */
export function errorsIn(frames) {
  return frames
    .flatMap(({ type, id, payload }) => {
      if (type === 'GOAWAY') return http2ErrorName(numberIn(payload.slice(4, 8)));
      return type === 'RST_STREAM' ? `${http2ErrorName(numberIn(payload))} on ${id}` : [];
    })
    .join();
}

import { HpackDecoder } from '../../../wire/http2/hpack/decoder.ts';
import {
  ACK,
  END_HEADERS,
  numberIn,
  PREFACE,
  PRIORITY,
  parseFrames,
  SETTINGS_ACK,
  settings,
} from '../../../wire/http2/testing/frames.ts';
import { rawOrigin } from './origins.ts';
import type { Peer } from './peer.ts';
import { testProxy } from './rig.ts';

/** One end of an HTTP/2 connection, played frame by frame. It acknowledges SETTINGS as it reads them. */
export class FramePeer {
  /** Every frame that has been read. One that ends a field block has its `fields`. */
  readonly seen = [];
  readonly #decoder = new HpackDecoder();
  #block = '';

  constructor(readonly peer: Peer) {}

  send(...frames: string[]) {
    this.peer.send(frames.join(''));
  }

  /** Reads up to the next frame of a type, and on a stream if one is given. */
  async next(type: string, id?: number) {
    for (;;) {
      const header = await this.peer.read(9);
      const [frame] = parseFrames(header + (await this.peer.read(numberIn(header.slice(0, 3)))));
      this.seen.push(frame);
      if (frame.type === 'SETTINGS' && !(frame.flags & ACK)) this.send(SETTINGS_ACK);
      if (frame.type === 'HEADERS' || frame.type === 'CONTINUATION') {
        this.#block += frame.payload.slice(frame.flags & PRIORITY ? 5 : 0);
        if (frame.flags & END_HEADERS) {
          const fields = this.#decoder.decode(Buffer.from(this.#block, 'latin1'), 2 ** 21);
          frame.fields = fields.map((field) => (field.neverIndexed ? [...field, true] : [...field]));
          this.#block = '';
        }
      }
      if ((type === 'fields' ? frame.fields : frame.type === type) && (id ?? frame.id) === frame.id) return frame;
    }
  }

  async fields(id?: number) {
    return (await this.next('fields', id)).fields;
  }
}

/** A client and an origin with Tapline between them, once each has sent its opening frames. */
export async function framePeers({ fromClient = settings(), fromOrigin = settings(), options = {}, tls = {} } = {}) {
  const [proxy, listener] = [await testProxy(options), await rawOrigin({ tls: { ALPNProtocols: ['h2'] } })];
  const client = new FramePeer(await proxy.https(listener.port, { ALPNProtocols: ['h2'], ...tls }));
  const origin = new FramePeer(await listener.accept());
  client.send(PREFACE, fromClient);
  await origin.peer.read(PREFACE);
  origin.send(fromOrigin);
  return { proxy, client, origin, listener };
}

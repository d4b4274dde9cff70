import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Scenario } from '../scenario.ts';
import type { Route } from '../sites.ts';
import { PHONE } from './devices.ts';

const FIRST_UPDATES = 6;
const UPDATES = 300;

/** A few updates at once, then one every two seconds for ten minutes. */
async function trickle(isOpen: () => boolean, send: (count: number) => void): Promise<void> {
  for (let count = 1; count <= UPDATES && isOpen(); count++) {
    send(count);
    await sleep(count < FIRST_UPDATES ? 30 : 2000, undefined, { ref: false });
  }
}

const prices: Route = (_request, _body, response) => {
  response.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' });
  const price = (count: number) => JSON.stringify({ product: 1041 + (count % 6), amount: 1250 + ((count * 35) % 200) });
  void trickle(
    () => !response.destroyed,
    (count) => response.write(`id: ${count}\nevent: price\ndata: ${price(count)}\n\n`),
  ).then(() => response.end());
  return undefined;
};

/** A WebSocket that tracks a courier and echoes what it is sent, and server-sent events. Both stay open. */
export const live: Scenario = {
  sites: [
    {
      host: 'live.shop.test',
      routes: { 'GET /prices': prices },
      webSocket(socket) {
        const send = (message: object) => socket.send(JSON.stringify(message));
        socket.on('error', () => socket.terminate());
        socket.on('message', (data, isBinary) => isBinary || send({ type: 'ack', received: String(data) }));
        socket.once('message', () =>
          trickle(
            () => socket.readyState === socket.OPEN,
            (count) =>
              send({
                type: 'courier',
                position: { lat: (523_700 + count * 3) / 1e4, lon: (48_900 + count * 7) / 1e4 },
                stopsAway: Math.ceil((UPDATES - count) / 40),
              }),
          ),
        );
      },
    },
  ],
  async play(stage) {
    const phone = stage.device(PHONE);
    const socket = await phone.webSocket('wss://live.shop.test/orders');
    socket.send(JSON.stringify({ type: 'subscribe', order: '9007199254740993127' }));
    (await phone.stream('https://live.shop.test/prices', { headers: { accept: 'text/event-stream' } })).body.resume();
    socket.send(Buffer.from('0896011207626174746572791d0000a642', 'hex'));
    socket.ping();
    await once(socket, 'pong');
  },
};

import { once } from 'node:events';
import type { Socket } from 'node:net';
import { encode } from '@msgpack/msgpack';
import { generate, type Packet, parser } from 'mqtt-packet';
import type { WebSocket } from 'ws';
import { trusted } from '../../../certs/index.ts';
import type { Scenario } from '../scenario.ts';
import { PHONE, SCRIPT } from './devices.ts';

const packed = (value: object): Buffer => Buffer.from(encode(value, { useBigInt64: true }));
const publish = (topic: string, payload: string | Buffer): Packet => ({
  cmd: 'publish',
  topic,
  payload,
  qos: 0,
  dup: false,
  retain: false,
});

const BATCH = {
  batch: 9007199254740993127n,
  origin: 'Guji',
  roastedAt: new Date(1_760_000_000_000),
  curve: [182.5, 196.25, 204.5],
};
/** `{"unit": "g", "weight": 250.5, "stable": true}` */
const WEIGHT = Buffer.from('a364756e6974616766776569676874f95bd466737461626c65f5', 'hex');

function broker(socket: Socket): void {
  const send = (...packets: Packet[]) => socket.write(Buffer.concat(packets.map((packet) => generate(packet))));
  const reader = parser().on('packet', ({ cmd, messageId }) => {
    if (cmd === 'connect') send({ cmd: 'connack', returnCode: 0, sessionPresent: false });
    if (cmd !== 'subscribe') return;
    const readings = BATCH.curve.map((celsius) => publish('roaster/drum', JSON.stringify({ celsius, fan: 60 })));
    send({ cmd: 'suback', messageId, granted: [0] }, ...readings, publish('roaster/batch', packed(BATCH)));
  });
  socket.on('data', (bytes) => reader.parse(bytes));
}

const MQTT_TURNS = [
  generate({ cmd: 'connect', clientId: 'panel-2', username: 'panel', password: Buffer.from('first-crack-204') }),
  generate({ cmd: 'subscribe', messageId: 1, subscriptions: [{ topic: 'roaster/#', qos: 0 }] }),
];

const ANSWERS: Record<string, string> = {
  '40/support,': '40/support,{"sid":"Zk1c"}',
  '42/support,1["ask",{"order":"1043","text":"Where is my parcel?"}]': '43/support,1[{"queue":2}]',
  '42/support,["typing",false]': '42/support,["reply",{"text":"It is two stops away."}]',
};
const GRAPHQL_ANSWERS: Record<string, string> = {
  '{"type":"connection_init"}': '{"type":"connection_ack"}',
  '{"id":"1","type":"subscribe","payload":{"query":"subscription Stock { stock { product left } }"}}':
    '{"id":"1","type":"next","payload":{"data":{"stock":{"product":1043,"left":7}}}}',
};

/** Says each thing, and waits for its answer. */
async function talk(socket: WebSocket, turns: string[]): Promise<void> {
  for (const turn of turns) {
    socket.send(turn);
    await once(socket, 'message');
  }
}

async function talkRaw(socket: Socket, turns: (string | Buffer)[]): Promise<void> {
  for (const turn of turns) {
    socket.write(turn);
    await once(socket, 'data');
  }
  socket.end();
}

/** MessagePack, CBOR, MQTT, Socket.IO, graphql-ws, raw streams, and a WebSocket that a rule mocks. */
export const protocols: Scenario = {
  onlyByName: true,
  sites: [
    { host: 'broker.test', raw: broker },
    {
      host: 'printer.test',
      raw: (socket) => socket.on('data', (line) => socket.write(`\x06OK ${String(line).slice(0, 5)}\r\n`)),
    },
    { host: 'cache.test', certificate: trusted, raw: (socket) => socket.on('data', () => socket.write(':213\r\n')) },
    {
      host: 'floor.shop.test',
      routes: {
        'GET /batches/latest': { type: 'application/msgpack', body: packed(BATCH) },
        'GET /scale': { type: 'application/cbor', body: WEIGHT },
      },
      webSocket: (socket) =>
        socket
          .on('error', () => socket.terminate())
          .on('message', (data) => socket.send(ANSWERS[String(data)] ?? GRAPHQL_ANSWERS[String(data)] ?? '')),
    },
  ],
  async play(stage) {
    const [phone, script] = [stage.device(PHONE), stage.device(SCRIPT)];
    await script.fetch('https://floor.shop.test/batches/latest');
    await script.fetch('https://floor.shop.test/scale');
    await talkRaw(await script.tcp('broker.test:1883'), MQTT_TURNS);
    await talkRaw(await script.tcp('printer.test:9100'), ['LABEL Guji natural, 250 g\r\n', 'PRINT 12\r\n']);
    await talkRaw(await script.tls(new URL('rediss://cache.test:6380')), ['*2\r\n$4\r\nINCR\r\n$4\r\nbags\r\n']);
    await talk(
      await phone.webSocket('wss://floor.shop.test/socket.io/?EIO=4&transport=websocket'),
      Object.keys(ANSWERS),
    );
    await talk(
      await phone.webSocket('wss://floor.shop.test/graphql', 'graphql-transport-ws'),
      Object.keys(GRAPHQL_ANSWERS),
    );
    await stage.addRule({
      name: 'Loyalty points, not built yet',
      match: 'host=floor.shop.test path=/points',
      actions: [{ type: 'mockWebSocket', replies: [{ match: 'balance', send: '{"points":120}' }] }],
    });
    await talk(await phone.webSocket('wss://floor.shop.test/points'), ['{"ask":"balance"}']);
  },
};

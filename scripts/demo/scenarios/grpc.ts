import { resolve } from 'node:path';
import protobuf from 'protobufjs';
import type { Scenario } from '../scenario.ts';
import type { Route } from '../sites.ts';
import { SCRIPT } from './devices.ts';

export const INVENTORY_PROTO = resolve('scripts/demo/inventory.proto');

function frame(typeName: string, fields: object): Buffer {
  const type = protobuf.loadSync(INVENTORY_PROTO).lookupType(typeName);
  const message = type.encode(type.fromObject(fields)).finish();
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

const stock = (quantity: number): Buffer =>
  frame('Stock', {
    sku: 'ETH-YIR-250',
    level: quantity < 20 ? 'LOW' : 'PLENTY',
    shelves: [
      { warehouse: 'Rotterdam', quantity },
      { warehouse: 'Leeds', quantity: 4 },
    ],
    weightKg: 0.25,
    batchId: '9007199254740993127',
  });

const answering =
  (...quantities: number[]): Route =>
  (_request, _body, response) => {
    response.writeHead(200, { 'content-type': 'application/grpc' });
    response.addTrailers({ 'grpc-status': '0' });
    for (const quantity of quantities) response.write(stock(quantity));
    setTimeout(() => response.end(), 35);
    return undefined;
  };

/** A unary call and a streaming one. */
export const grpc: Scenario = {
  sites: [
    {
      host: 'grpc.shop.test',
      routes: {
        'POST /shop.v1.Inventory/GetStock': answering(132),
        'POST /shop.v1.Inventory/WatchStock': answering(21, 19, 18),
      },
    },
  ],
  async play(stage) {
    const service = stage.device({ ...SCRIPT, userAgent: 'grpc-python/1.70.0', http2: true });
    for (const method of ['GetStock', 'WatchStock']) {
      await service.fetch(`https://grpc.shop.test/shop.v1.Inventory/${method}`, {
        headers: { 'content-type': 'application/grpc', te: 'trailers' },
        body: frame('StockRequest', { sku: 'ETH-YIR-250' }),
      });
    }
  },
};

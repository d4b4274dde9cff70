import type { Scenario } from '../scenario.ts';
import type { Route } from '../sites.ts';
import { PHONE, SCRIPT } from './devices.ts';

const notFound: Route = (_request, _body, response) => {
  response.writeHead(200, { 'content-type': 'application/grpc' });
  response.addTrailers({ 'grpc-status': '5', 'grpc-message': 'No courier has this parcel' });
  response.end();
  return undefined;
};

/** Calls that fail inside a 200: GraphQL, JSON-RPC, an event stream and gRPC. */
export const quietErrors: Scenario = {
  onlyByName: true,
  sites: [
    {
      host: 'orders.shop.test',
      routes: {
        'POST /graphql': { body: { data: { order: null }, errors: [{ message: 'Not your order', path: ['order'] }] } },
        'POST /rpc': { body: { jsonrpc: '2.0', id: 4, error: { code: -32602, message: 'The voucher has expired' } } },
        'GET /receipt': {
          type: 'text/event-stream',
          body: 'event: progress\ndata: {"done":40}\n\nevent: error\ndata: {"message":"The printer is offline"}\n\n',
        },
        'POST /shop.v1.Parcels/Locate': notFound,
      },
    },
  ],
  async play(stage) {
    const site = 'https://orders.shop.test';
    const phone = stage.device(PHONE);
    await phone.fetch(`${site}/graphql`, { body: { query: 'query Order { order(id: 1044) { total } }' } });
    await phone.fetch(`${site}/rpc`, { body: { jsonrpc: '2.0', id: 4, method: 'redeem', params: ['SPRING'] } });
    await phone.fetch(`${site}/receipt`);
    await stage.device({ ...SCRIPT, http2: true }).fetch(`${site}/shop.v1.Parcels/Locate`, {
      headers: { 'content-type': 'application/grpc', te: 'trailers' },
      body: Buffer.from('000000000308d408', 'hex'),
    });
  },
};

import type { Scenario } from '../scenario.ts';
import type { Reply } from '../sites.ts';
import { PHONE } from './devices.ts';

const HOST = 'api.bank.test';
/** Milliseconds there and back. The lookup, the connection, the handshake and each request all pay it. */
const ROUND_TRIP = 60;
/** How many requests each stage of the start-up sends at once: 247 in all. */
const STAGES = [1, 2, 4, 8, 12, 16, 24, 36, 44, 48, 52];
const RESOURCES = ['accounts', 'cards', 'payees', 'statements', 'offers', 'messages'];

let next = 0;
const stages = STAGES.map((count) =>
  Array.from({ length: count }, () => `/v2/${RESOURCES[next % RESOURCES.length]}/${1000 + next++}`),
);

const routes = stages
  .flat()
  .map((path, at): [string, Reply] => [
    `GET ${path}`,
    { body: { href: path, updatedAt: '2026-03-09T14:03:27Z' }, wait: ROUND_TRIP + ((at * 7) % 30) },
  ]);

/** A Flutter app that makes a client for each of its start-up requests, to a server that speaks HTTP/2. */
export const startup: Scenario = {
  onlyByName: true,
  sites: [
    { host: HOST, routes: Object.fromEntries(routes), dnsMs: ROUND_TRIP, connectMs: ROUND_TRIP, tlsMs: ROUND_TRIP },
  ],
  async play(stage) {
    const phone = stage.device({ ...PHONE, fresh: true });
    for (const paths of stages) await Promise.all(paths.map((path) => phone.fetch(`https://${HOST}${path}`)));
  },
};

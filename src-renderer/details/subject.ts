import type { Connection, Exchange } from '../../src-shared/model/index.ts';

/** The exchange that the details pane shows, with its capture and connections. */
export interface Subject {
  capture: string;
  exchange: Exchange;
  clientConnection?: Connection;
  originConnection?: Connection;
}

/** A string that changes whenever more of an exchange has arrived. */
export function revisionOf({ state, bodies, response, messageCount }: Exchange): string {
  return JSON.stringify([state, bodies, response?.status, messageCount]);
}

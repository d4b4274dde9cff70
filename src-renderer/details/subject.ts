import type { Connection, Exchange } from '../../src-shared/model/index.ts';

/** What the details pane shows. */
export interface Subject {
  capture: string;
  exchange: Exchange;
  clientConnection?: Connection;
  originConnection?: Connection;
}

/** Changes whenever more of an exchange has arrived. */
export function revisionOf({ state, bodies, response, messageCount }: Exchange): string {
  return JSON.stringify([state, bodies, response?.status, messageCount]);
}

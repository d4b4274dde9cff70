import { IncomingMessage } from 'node:http';

/**
 * For a `node:http` server that upgrades to WebSocket and nothing else. Node would give its `upgrade` listener every
 * offer, such as the `h2c` that Java's client and `curl --http2` add to ordinary requests. With this as its
 * `IncomingMessage`, those are served as if they had offered nothing (RFC 9110 section 7.8).
 */
export class WebSocketUpgradesOnly extends IncomingMessage {
  declare private offered: boolean;

  get upgrade(): boolean {
    return this.offered && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket');
  }

  set upgrade(offered: boolean) {
    this.offered = offered;
  }
}

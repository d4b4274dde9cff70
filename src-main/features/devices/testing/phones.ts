import { once } from 'node:events';
import { connect } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { lacks } from '../../../../e2e/support/programs.ts';
import { owned, Peer } from '../../../traffic/proxy/testing/peer.ts';

/** Only Linux has the whole of 127.0.0.0/8 on its loopback interface. */
export const NO_PHONES = lacks('127.0.7.x on loopback', process.platform === 'linux');

export const PHONE = '127.0.7.1';

/**
 * Makes clients from 127.0.7.x count as other devices, so that admission is tested on loopback:
 * `vi.mock(import('…/addresses.ts'), async (real) => (await import('…/phones.ts')).withPhones(await real()))`.
 */
export function withPhones(real) {
  return { ...real, isThisComputer: (address) => !address.startsWith('127.0.7.') && real.isThisComputer(address) };
}

/** A client of the listener on `port`, calling from `address`. */
export function phoneAt(port: number, address = PHONE) {
  async function dial() {
    const socket = owned(connect({ port, host: '127.0.0.1', localAddress: address, noDelay: true }));
    await once(socket, 'connect');
    return socket;
  }
  const peer = async () => new Peer(await dial());
  return {
    dial,
    peer,
    ask: async (request: string) => (await peer()).send(request).message(),
    /** Opens a tunnel and starts TLS in it. `agent` goes on the CONNECT. */
    async secure(authority: string, agent?: string, tls: ConnectionOptions = {}) {
      const socket = await dial();
      socket.write(`CONNECT ${authority} HTTP/1.1\r\n${agent ? `User-Agent: ${agent}\r\n` : ''}\r\n`);
      await once(socket, 'data');
      const secured = owned(connectTls({ socket, servername: authority.split(':')[0], ...tls }));
      await once(secured, 'secureConnect');
      return new Peer(secured);
    },
  };
}

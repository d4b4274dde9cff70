import { Duplex } from 'node:stream';
import { connect, type SecureContext } from 'node:tls';
import type { TlsOffer } from '../../../src-shared/model/index.ts';
import { readClientHello } from '../../wire/tls/client-hello.ts';

/**
 * What a context really offers, read from a ClientHello that it writes to memory. Its options do not tell: BoringSSL
 * ignores a list of TLS 1.3 suites, and a system's OpenSSL configuration can strike any out.
 */
export function sentOffer(secureContext: SecureContext): Promise<TlsOffer | undefined> {
  return new Promise((resolve) => {
    let sent = Buffer.alloc(0);
    const sink = new Duplex({
      read() {},
      write(bytes: Buffer, _encoding, done) {
        sent = Buffer.concat([sent, bytes]);
        const hello = readClientHello(sent);
        done();
        if (hello === 'incomplete') return;
        resolve(hello === 'other' ? undefined : hello.offer);
        setImmediate(() => socket.destroy());
      },
    });
    const socket = connect({ socket: sink, secureContext }).on('error', () => resolve(undefined));
  });
}

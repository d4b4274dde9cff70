import type { IpPacket, Path } from '../../ip/packet.ts';
import { TcpConnection, type TcpEvents } from '../connection.ts';
import { ACK, NO_DATA, RST, readSegment, type Segment, SYN, writeSegment } from '../segment.ts';

/** The device's end of a connection. The stack only accepts, so this sends the SYN and then hands over to one. */
export class ActiveOpen {
  connection: TcpConnection | undefined;
  readonly syn: Segment;

  constructor(
    private readonly path: Path,
    syn: Partial<Segment>,
    private readonly events: TcpEvents,
    private readonly send: (packet: Buffer) => void,
    private readonly wake = () => {},
  ) {
    const options = { mss: 1360, windowScale: 5, sackPermitted: true };
    const ports = { sourcePort: 40_000, destinationPort: 443 };
    this.syn = {
      ...ports,
      sequence: 1000,
      acknowledged: 0,
      flags: SYN,
      window: 0xffff,
      data: NO_DATA,
      ...options,
      ...syn,
    };
  }

  sendSyn() {
    if (!this.connection) this.send(writeSegment(this.path, this.syn));
  }

  receive(packet: IpPacket, now: number) {
    const segment = readSegment(packet);
    if (!this.connection && segment.flags & RST) return this.events.closed('reset');
    if (!this.connection && segment.flags & SYN) {
      const transmit = (sent: Segment) => sent.flags & SYN || this.send(writeSegment(this.path, sent));
      const pool = { spare: 1 << 20 };
      const setup = {
        syn: segment,
        initialSequence: this.syn.sequence,
        mss: this.syn.mss,
        pool,
        transmit,
        wake: this.wake,
      };
      this.connection = new TcpConnection(setup, () => this.events);
      this.connection.accept();
      this.connection.flush(now);
      this.connection.receive(segment, now);
      const { sourcePort, destinationPort, sequence } = this.syn;
      const numbers = { sequence: sequence + 1, acknowledged: segment.sequence + 1 };
      const window = this.syn.windowScale ? 2047 : 0xffff;
      transmit({ sourcePort, destinationPort, ...numbers, flags: ACK, window, data: NO_DATA });
    } else this.connection?.receive(segment, now);
  }
}

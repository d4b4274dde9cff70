// The layout of WireGuard's four messages (section 5.4 of its paper), as offsets. Numbers are little-endian.

export const INITIATION = { type: 1, sender: 4, ephemeral: 8, identity: 40, timestamp: 88, macs: 116, size: 148 };
export const RESPONSE = { type: 2, sender: 4, receiver: 8, ephemeral: 12, empty: 44, macs: 60, size: 92 };
export const COOKIE_REPLY = { type: 3, receiver: 4, nonce: 8, cookie: 32, size: 64 };
/** `size` is that of a keepalive, which is the least. */
export const DATA = { type: 4, receiver: 4, counter: 8, packet: 16, size: 32 };

/** The largest IP packet in the tunnel. With WireGuard's, UDP's and IPv6's headers it fills an Ethernet frame. */
export const MTU = 1420;

/** Where a peer's datagrams come from. */
export interface Remote {
  address: string;
  port: number;
}

export function blankMessage({ type, size }: { type: number; size: number }): Buffer {
  const message = Buffer.alloc(size);
  message[0] = type;
  return message;
}

const PREFIX = { v4: '10.213.0.', v6: 'fd74:6170:6c69::' };

/** A device's place in the tunnel's network is the last part of its two addresses. */
export const SLOTS = { first: 2, last: 254 };

export interface TunnelAddresses {
  v4: string;
  v6: string;
}

export const addressesOf = (slot: number): TunnelAddresses => ({ v4: PREFIX.v4 + slot, v6: PREFIX.v6 + slot });

/** Tapline's own addresses in the tunnel, where it answers DNS and serves the set-up page. */
export const GATEWAY = addressesOf(1);

export const isGateway = (address: string): boolean => address === GATEWAY.v4 || address === GATEWAY.v6;
export const isInTunnel = (address: string): boolean => address.startsWith(PREFIX.v4) || address.startsWith(PREFIX.v6);

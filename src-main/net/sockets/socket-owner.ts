import type { LiveConnection } from '../../exchange/live-connection.ts';

/** What dialling needs of a `LiveConnection`. A `RouteAttempt` provides it too, for sockets that may be thrown away. */
export type SocketOwner = Pick<LiveConnection, 'socket' | 'open' | 'error' | 'adopt' | 'time' | 'onClose'>;

import type { LiveConnection } from '../../exchange/live-connection.ts';

/** Takes the sockets that dialling opens, and times each phase: a connection, or one attempt at a route. */
export type SocketOwner = Pick<LiveConnection, 'socket' | 'open' | 'error' | 'adopt' | 'time' | 'onClose'>;

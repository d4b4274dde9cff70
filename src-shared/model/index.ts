export * from './byte-string.ts';
export * from './connection.ts';
export * from './exchange.ts';
export * from './failure.ts';
export * from './head.ts';
export * from './headers.ts';
export * from './timings.ts';
export * from './url.ts';

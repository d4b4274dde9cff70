export type { RuleInput } from '../../../../src-shared/rules/index.ts';
export { createMockFetch, type MockFetch } from './mock-fetch.ts';
export { type MockProxy, type MockProxyOptions, startMockProxy } from './mock-proxy.ts';
export { type Mocks, VerificationError } from './mocks.ts';
export type { ExpectOptions, MockHandler, MockOptions, MockRequest, MockResponse, UrlPattern } from './options.ts';

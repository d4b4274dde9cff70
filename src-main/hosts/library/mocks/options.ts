import type { FailureKind, RequestDraft } from '../../../../src-shared/rules/index.ts';
import type { HeaderInput } from '../../../traffic/client/header-input.ts';

/** A response to make up. With no fields it is an empty 200. */
export interface MockResponse {
  status?: number;
  reason?: string;
  headers?: HeaderInput;
  body?: string | Uint8Array;
  /** Sent as JSON, with that `Content-Type` unless `headers` give another. */
  json?: unknown;
}

/** A request as a handler gets it: `body` is its decoded text, and `bodyBase64` stands in for one that is not text. */
export type MockRequest = RequestDraft;

export type MockHandler = (request: MockRequest) => MockResponse | Promise<MockResponse>;

/** What a mock does. With neither `respondWith` nor `failWith` it gives an empty 200. */
export interface MockOptions {
  respondWith?: MockResponse | MockHandler;
  /** A transport failure. `cut` breaks off the body of `respondWith`. */
  failWith?: FailureKind;
  /** A filter that has to hold too, as `req.header.authorization:bearer` or `operation=GetUser`. */
  where?: string;
  delayMs?: number;
}

export interface ExpectOptions extends MockOptions {
  /** How many requests it answers. 1 by default. */
  times?: number;
}

/** A regular expression that is looked for in the URL, or a whole URL with `*` for any run of characters. */
export type UrlPattern = RegExp | string;

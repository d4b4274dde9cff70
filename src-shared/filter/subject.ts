import { type Exchange, hostOf, readable } from '../model/index.ts';
import { graphqlOperation } from './graphql.ts';

/** Gives a body as text with its content encoding undone, or nothing if there is none or it is not at hand. */
export type BodyText = (part: 'request' | 'response') => string | undefined;

/**
 * An exchange as filters see it. What takes work to derive is derived once, so share one among all the filters that
 * test the same request, and make another when the request or a body is replaced.
 */
export class Subject {
  private knownHost?: string;
  private knownPath?: string;
  private knownOperation?: string;
  private requestText?: string;
  private responseText?: string;

  constructor(
    readonly exchange: Exchange,
    private readonly bodyText?: BodyText,
  ) {}

  get host(): string {
    this.knownHost ??= hostOf(this.exchange.request);
    return this.knownHost;
  }

  /** With the query. */
  get path(): string {
    this.knownPath ??= readable(this.exchange.request.target);
    return this.knownPath;
  }

  get operation(): string | undefined {
    this.knownOperation ??= graphqlOperation(this.exchange.request, () => this.requestBody);
    return this.knownOperation;
  }

  get requestBody(): string | undefined {
    this.requestText ??= this.bodyText?.('request');
    return this.requestText;
  }

  get responseBody(): string | undefined {
    this.responseText ??= this.bodyText?.('response');
    return this.responseText;
  }
}

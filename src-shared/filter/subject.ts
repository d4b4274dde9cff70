import { type Exchange, hostOf, readable } from '../model/index.ts';
import { graphqlOperation } from './graphql.ts';

/**
 * Gives a body as text with its content encoding undone, or nothing if there is none or it is not at hand. In a list,
 * that text comes first, and is followed by the other ways in which the viewers read it.
 */
export type BodyText = (part: 'request' | 'response') => string | readonly string[] | undefined;

/**
 * An exchange as filters see it. What takes work to derive is derived once, so share one among all the filters that
 * test the same request, and make another when the request or a body is replaced.
 */
export class Subject {
  private knownHost?: string;
  private knownPath?: string;
  private knownOperation?: string;
  private requestTexts?: readonly string[];
  private responseTexts?: readonly string[];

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
    this.knownOperation ??= graphqlOperation(this.exchange.request, () => this.requestBody[0]);
    return this.knownOperation;
  }

  get requestBody(): readonly string[] {
    this.requestTexts ??= this.textsOf('request');
    return this.requestTexts ?? [];
  }

  get responseBody(): readonly string[] {
    this.responseTexts ??= this.textsOf('response');
    return this.responseTexts ?? [];
  }

  private textsOf(part: 'request' | 'response'): readonly string[] | undefined {
    const texts = this.bodyText?.(part);
    return typeof texts === 'string' ? [texts] : texts;
  }
}

import { type Header, headerValue, urlOf } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { NamedResponse } from '../../capture/formats/collections/response-values.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { contentOf } from '../../traffic/client/content.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import type { Sender } from '../../traffic/client/sender.ts';
import { decodeText } from '../../wire/content/index.ts';

/** A longer response is read to its end, and only this much of it is kept for later steps. */
export const MAX_KEPT_RESPONSE = 32 * 1024 * 1024;

/** One request of a sequence. It is prepared only when its turn comes, so that it can use earlier responses. */
export interface Step {
  title: string;
  /** What to report if it cannot be prepared. */
  method: string;
  url: string;
  /** The status that it must get. */
  expected?: number;
  /** Takes secrets out of its URL and its error, which may end up in a log. */
  mask?(text: string): string;
  prepare(): Promise<Outgoing>;
  /** Hears the whole response. Without this, the body is not kept. */
  onResponse?(response: NamedResponse): void;
}

export interface StepResult extends Pick<Step, 'title' | 'method' | 'url' | 'expected'> {
  /** It got a whole response, with the expected status if it has one. */
  ok: boolean;
  status?: number;
  durationMs?: number;
  /** Why it was not sent, or got no whole response. */
  error?: string;
}

export const namedResponse = (headers: readonly Header[], body: Uint8Array): NamedResponse => ({
  headers,
  body: decodeText(body, { contentType: headerValue(headers, 'content-type') }).text,
});

/** Sends one step and reads its response. A request that is refused or fails is a result, and does not throw. */
export async function runStep(sender: Pick<Sender, 'send'>, step: Step, signal?: AbortSignal): Promise<StepResult> {
  const { title, method, url, expected, mask = (text) => text } = step;
  const result: StepResult = { title, method, url, expected, ok: false };
  try {
    const outgoing = await step.prepare();
    result.url = mask(urlOf(outgoing.head));
    const began = performance.now();
    const reply = await sender.send(outgoing, { signal });
    result.status = reply.head.status;
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of contentOf(reply, step.onResponse !== undefined)) {
      size += piece.length;
      if (step.onResponse && size <= MAX_KEPT_RESPONSE) pieces.push(Buffer.from(piece));
    }
    await reply.ended;
    result.durationMs = Math.round((performance.now() - began) * 10) / 10;
    step.onResponse?.(namedResponse(reply.head.headers, Buffer.concat(pieces)));
    return { ...result, ok: expected === undefined || expected === result.status };
  } catch (error) {
    if (!(error instanceof UserError || error instanceof ExchangeError)) throw error;
    return { ...result, error: mask(error.message) };
  }
}

/** What a file gives to send. `problems` are its requests that could not be read, a sentence each. */
export interface Plan {
  steps: Iterable<Step>;
  problems: string[];
  close?(): void;
}

import { SETUP_PHASES } from '../../../src-shared/model/index.ts';
import type { Body } from '../../exchange/body.ts';
import { piecesOf } from '../../exchange/body-streams.ts';
import { drain, superseded } from '../../exchange/drain.ts';
import type { Next, Request, Response } from '../../exchange/request.ts';
import { Spool } from '../../exchange/upload/spool.ts';
import { bodyOf, type Upload } from '../../exchange/upload/upload.ts';

/** Sends a request that is passing through the pipeline more than once, each time with all of its body. */
export class Resender {
  readonly upload: Upload | undefined;
  #attempt: Body | undefined;

  constructor(
    private readonly request: Request,
    private readonly next: Next,
  ) {
    const { body, live } = request;
    this.upload = body && new Spool(piecesOf(body));
    if (body) live.onAbort((error) => body.cancel(error));
  }

  send(head = this.request.head): Promise<Response> {
    this.#attempt = this.upload && bodyOf(this.upload);
    return this.next({ ...this.request, head, body: this.#attempt });
  }

  /** Discards an attempt's response and timings, before the next attempt. */
  async drop(response: Response): Promise<void> {
    await drain(response.body);
    if (!this.#attempt?.whole || this.#attempt.unread) this.#attempt?.cancel(superseded());
    const { timings } = this.request.live.exchange;
    const setUp = SETUP_PHASES.flatMap((phase) => (timings[phase] ? [[phase, timings[phase]]] : []));
    this.request.live.exchange.timings = Object.fromEntries(setUp);
  }

  /** Frees the kept body, after the last attempt. */
  release(): void {
    this.upload?.release?.();
  }
}

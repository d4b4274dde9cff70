import {
  type BodyPart,
  type Change,
  type Exchange,
  type ExchangeKind,
  type ExchangeSource,
  type Message,
  type Note,
  type Phase,
  type RequestHead,
  type ResponseHead,
  SETUP_PHASES,
  timeBeforeStart,
  urlOf,
} from '../../src-shared/model/index.ts';
import { now, round, wallTime } from '../base/clock.ts';
import type { Body } from './body.ts';
import type { ExchangeError } from './exchange-error.ts';
import type { ClientStream } from './http2/client-stream.ts';
import type { LiveConnection } from './live-connection.ts';
import type { Recorder, Recording } from './recorder.ts';

const MAX_NOTES = 32;
const MAX_INTERIM = 32;

/** What is known of an exchange when it begins. */
export interface LiveExchangeInit {
  request: RequestHead;
  source: ExchangeSource;
  kind?: ExchangeKind;
  client?: LiveConnection;
  parentId?: number;
}

/** An exchange in flight. It keeps the stored record and timings up to date, and tells stages if it is aborted. */
export class LiveExchange {
  readonly exchange: Exchange;
  readonly recording: Recording;
  readonly client: LiveConnection | undefined;
  /** `startedAt`, on the monotonic clock. */
  readonly began = now();
  /** The phase that is under way, for a failure to name. */
  phase: Phase | undefined;
  /** Present where the client speaks HTTP/2. */
  clientStream: ClientStream | undefined;
  /** The origin connection that it was given. */
  origin: LiveConnection | undefined;
  /** The connection whose set-up it is waiting for. */
  dialling: LiveConnection | undefined;
  /** Why the request was abandoned, once it has been. */
  aborted: ExchangeError | undefined;
  /** When the client closed its side. It may have left, or may still read the reply: only writing to it tells. */
  clientClosedAt: number | undefined;
  /** Set while only the close will end an HTTP/1 origin's reply. It sends on what the client adds to its request. */
  sendUnframed: ((fromClient: Body) => void) | undefined;
  /** It is a tunnel of TLS that is not decrypted, whose bytes are counted and not stored. */
  encrypted = false;
  /** A WebSocket's close frame has passed, so however its connection ends, it ended well. */
  saidGoodbye = false;
  /** Set by a stage to edit a WebSocket's messages. It resolves with a new payload, nothing to keep it, or null to drop it. */
  editMessage: ((message: Message) => Promise<Uint8Array | null | undefined>) | undefined;
  #abortListeners: ((error: ExchangeError) => void)[] = [];
  #closeListeners: (() => void)[] | undefined;
  #interimListener: ((head: ResponseHead) => void) | undefined;
  #controller: AbortController | undefined;
  #phaseAtClose: Phase | undefined;

  constructor(recorder: Recorder, { request, source, kind = 'http', client, parentId }: LiveExchangeInit) {
    this.client = client;
    this.exchange = {
      id: recorder.nextExchangeId(),
      kind,
      source,
      state: 'pending',
      startedAt: wallTime(this.began),
      timings: {},
      url: urlOf(request),
      client: client?.address ?? '',
      request,
      bodies: {},
      clientConnectionId: client?.record.id,
      parentId,
      // These are set later. Named here, they give most exchanges one shape, which V8 reads and copies faster.
      app: undefined,
      stream: undefined,
      originConnectionId: undefined,
      reused: undefined,
      response: undefined,
      duration: undefined,
    };
    this.recording = recorder.begin(this.exchange);
    if (client) {
      client.uses++;
      this.recording.use(client.record);
    }
  }

  note(note: Note): void {
    this.exchange.notes ??= [];
    const { notes } = this.exchange;
    if (notes.length < MAX_NOTES && !notes.some(({ message }) => message === note.message)) notes.push(note);
    this.recording.touch();
  }

  /** Marks something that Tapline altered. */
  change(message: string, rule?: Change['rule']): void {
    this.exchange.changes ??= [];
    const { changes } = this.exchange;
    if (!changes.some((change) => change.message === message && change.rule?.id === rule?.id))
      changes.push({ message, rule });
    this.recording.touch();
  }

  /** Records a phase between two moments of the monotonic clock. */
  span(phase: Phase, from: number, to: number): void {
    this.exchange.timings[phase] = [round(from - this.began), round(to - from)];
    this.recording.touch();
  }

  /** Takes an origin connection. Its first exchange is the one that paid for its set-up. */
  takeOrigin(origin: LiveConnection): void {
    const { exchange } = this;
    this.origin = origin;
    exchange.originConnectionId = origin.record.id;
    exchange.reused = origin.uses++ > 0;
    this.recording.use(origin.record);
    for (const note of origin.notes) this.note(note);
    for (const message of origin.changes) this.change(message);
    if (exchange.reused) return;
    for (const phase of SETUP_PHASES) {
      const span = origin.record.timings[phase];
      if (span) this.span(phase, origin.began + span[0], origin.began + span[0] + span[1]);
    }
  }

  /** Stores a body as it passes. */
  recordBody(part: BodyPart, body: Body): void {
    const { exchange, recording } = this;
    body.observe({
      write: (bytes) => (this.encrypted ? this.#count(part, bytes.length) : recording.write(part, bytes)),
      end(trailers) {
        if (!trailers) return;
        if (part === 'request') exchange.requestTrailers = trailers;
        if (part === 'response') exchange.responseTrailers = trailers;
        recording.touch();
      },
    });
  }

  interim(head: ResponseHead): void {
    this.exchange.interim ??= [];
    if (this.exchange.interim.length < MAX_INTERIM) this.exchange.interim.push(head);
    this.recording.touch();
    this.#interimListener?.(head);
  }

  /** Sets what passes 1xx replies to the client. */
  onInterim(listener: (head: ResponseHead) => void): void {
    this.#interimListener = listener;
  }

  /** Calls back when the request is abandoned, at once if it has been. */
  onAbort(listener: (error: ExchangeError) => void): void {
    if (this.aborted) listener(this.aborted);
    else this.#abortListeners.push(listener);
  }

  /** `onAbort` as a signal, whose reason is the `ExchangeError`. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = new AbortController();
      this.#controller = controller;
      this.onAbort((error) => controller.abort(error));
    }
    return this.#controller.signal;
  }

  /** Abandons the request: it fails, and every stage is told to stop. */
  abort(error: ExchangeError): void {
    if (this.aborted) return;
    this.aborted = error;
    this.fail(error);
    for (const listener of this.#abortListeners.splice(0)) listener(error);
  }

  /** Calls back when the client has closed its side, at once if it has. */
  onClientClose(listener: () => void): void {
    if (this.clientClosedAt !== undefined) {
      listener();
      return;
    }
    this.#closeListeners ??= [];
    this.#closeListeners.push(listener);
  }

  clientClosed(): void {
    if (this.clientClosedAt !== undefined) return;
    this.clientClosedAt = now();
    this.#phaseAtClose = this.#currentPhase;
    for (const listener of this.#closeListeners ?? []) listener();
  }

  /** The response has been delivered. */
  finish(at = now()): void {
    this.#end('done', at);
  }

  fail(error: ExchangeError): void {
    if (this.exchange.state !== 'pending') return;
    const left = error.side === 'client' ? this.clientClosedAt : undefined;
    const phase = error.details.phase ?? (left === undefined ? this.#currentPhase : this.#phaseAtClose);
    this.exchange.failure = { ...error.failure, phase };
    this.#end(error.code === 'interrupted' ? 'interrupted' : 'failed', left ?? now());
  }

  #count(part: BodyPart, size: number): void {
    this.exchange.bodies[part] ??= { size: 0, stored: 0, missing: 'absent' };
    this.exchange.bodies[part].size += size;
    this.recording.touch();
  }

  get #currentPhase(): Phase | undefined {
    return this.dialling?.phase ?? this.phase;
  }

  #end(state: Exchange['state'], at: number): void {
    const { exchange } = this;
    if (exchange.state !== 'pending') return;
    if (this.dialling) for (const note of this.dialling.notes) this.note(note);
    exchange.state = state;
    exchange.duration = round(at - this.began + timeBeforeStart(exchange.timings));
    this.recording.end();
  }
}

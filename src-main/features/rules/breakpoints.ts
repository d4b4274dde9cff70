import { type Decision, decision as decisionSchema, type Pause } from '../../../src-shared/api/rules.ts';
import type { ProtobufEdit, ProtobufJson } from '../../../src-shared/draft/protobuf.ts';
import { decisionOf, type PausedMessage, type PauseEdit } from '../../../src-shared/rules/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { ProtobufEditor } from '../../capture/bodies/protobuf/edit/editor.ts';
import type { AppliedRule } from './applied-rule.ts';
import type { Drafts } from './drafts.ts';
import { protobufOf, withProtobufApplied } from './messages/protobuf.ts';
import { onClientGone } from './waiting.ts';

const MAX_PAUSES = 100;
/** Long enough for an inspector to reload. */
const UNATTENDED_MS = 10_000;

interface Held {
  pause: Pause;
  message: PausedMessage;
  /** Throws, and goes on holding, if the decision cannot be carried out. */
  release(decision: Decision): void;
}

/** The requests, responses and WebSocket messages that are paused until the user decides. */
export class Breakpoints {
  readonly #held = new Map<number, Held>();
  readonly #stopWatching: () => void;
  readonly #protobuf: ProtobufEditor;
  #lastId = 0;
  #unattended: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly drafts: Drafts,
  ) {
    this.#protobuf = new ProtobufEditor(core.options.dataDir);
    this.#stopWatching = core.onUnattended(() => {
      clearTimeout(this.#unattended);
      this.#unattended = setTimeout(() => {
        if (!core.attended) for (const id of [...this.#held.keys()]) void this.#letGo(id);
      }, UNATTENDED_MS).unref();
    });
  }

  get list(): Pause[] {
    return [...this.#held.values()].map(({ pause }) => pause);
  }

  /** Why nothing can be paused now, if so. */
  get obstacle(): string | undefined {
    if (!this.core.attended) return 'no inspector is open';
    return this.list.filter(({ gone }) => !gone).length >= MAX_PAUSES
      ? `${MAX_PAUSES} messages already wait`
      : undefined;
  }

  message(id: number): PausedMessage | undefined {
    return this.#held.get(id)?.message;
  }

  /** Resolves with what `carryOut` makes of the user's decision. Rejects if the client leaves first. */
  hold<Result>(
    message: PausedMessage,
    applied: AppliedRule,
    carryOut: (decision: Decision) => Result,
  ): Promise<Result> {
    const { id: exchangeId, request, url } = applied.live.exchange;
    const id = ++this.#lastId;
    const facts = { exchangeId, side: message.side, method: request.method, url, rule: applied.rule.name };
    const pause: Pause = { id, ...facts, since: Date.now(), gone: false };
    const stale = this.#held.size >= MAX_PAUSES && this.list.find(({ gone }) => gone);
    if (stale) this.#forget(stale.id);
    return new Promise((resolve, reject) => {
      this.#held.set(id, { pause, message, release: (decision) => resolve(carryOut(decision)) });
      this.#announce();
      onClientGone(applied.live, (error) => {
        if (!this.#held.has(id)) return;
        pause.gone = true;
        reject(error);
        this.#announce();
      });
    });
  }

  protobuf(id: number, edit: ProtobufEdit, bodyBase64?: string): Promise<ProtobufJson> {
    const { message, pause } = this.#find(id);
    const body = protobufOf(message, pause.url);
    return this.#protobuf.read(
      bodyBase64 === undefined ? body : { ...body, bytes: Buffer.from(bodyBase64, 'base64') },
      edit,
    );
  }

  async decide(id: number, given: Decision): Promise<void> {
    const { message, pause } = this.#find(id);
    const decision = pause.gone ? given : await withProtobufApplied(given, message, pause.url, this.#protobuf);
    // Another inspector may have decided in the meantime.
    const held = this.#find(id);
    if (!pause.gone) held.release(decision);
    this.#forget(id);
    this.#announce();
  }

  close(): Promise<void> {
    this.#stopWatching();
    clearTimeout(this.#unattended);
    return this.#protobuf.close();
  }

  #find(id: number): Held {
    const held = this.#held.get(id);
    if (!held) throw new UserError('That message is no longer paused.', 'not-found');
    return held;
  }

  /** Decides as the user left it. An edit that cannot be sent aborts, since the message was not meant to go as it is. */
  async #letGo(id: number): Promise<void> {
    try {
      await this.decide(id, decisionSchema.parse(decisionOf(this.drafts.get(`pause:${id}`) as PauseEdit | undefined)));
    } catch {
      // It fails only if the message has been decided in the meantime.
      await this.decide(id, { action: 'abort' }).catch(() => {});
    }
  }

  #forget(id: number): void {
    this.#held.delete(id);
    this.drafts.set({ key: `pause:${id}` });
  }

  #announce(): void {
    this.core.emit('breakpoints.changed', this.list);
  }
}

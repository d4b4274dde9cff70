import type { Decision, Pause, PausedMessage } from '../../../src-shared/api/rules.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import type { AppliedRule } from './applied-rule.ts';
import { onClientGone } from './waiting.ts';

const MAX_PAUSES = 100;
/** Long enough for an inspector to reload. */
const UNATTENDED_MS = 10_000;
const CONTINUE: Decision = { action: 'continue' };

interface Held {
  pause: Pause;
  message: PausedMessage;
  /** Throws, and goes on holding, if the decision cannot be carried out. */
  release(decision: Decision): void;
}

/** The messages that wait for the user. */
export class Breakpoints {
  readonly #held = new Map<number, Held>();
  readonly #stopWatching: () => void;
  #lastId = 0;
  #unattended: NodeJS.Timeout | undefined;

  constructor(private readonly core: Core) {
    this.#stopWatching = core.onUnattended(() => {
      clearTimeout(this.#unattended);
      this.#unattended = setTimeout(() => {
        if (!core.attended) for (const id of [...this.#held.keys()]) this.decide(id, CONTINUE);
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
    if (stale) this.#held.delete(stale.id);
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

  decide(id: number, decision: Decision): void {
    const held = this.#held.get(id);
    if (!held) throw new UserError('That message is no longer paused.', 'not-found');
    if (!held.pause.gone) held.release(decision);
    this.#held.delete(id);
    this.#announce();
  }

  close(): void {
    this.#stopWatching();
    clearTimeout(this.#unattended);
  }

  #announce(): void {
    this.core.emit('breakpoints.changed', this.list);
  }
}

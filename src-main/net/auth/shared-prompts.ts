interface Question<Answer> {
  answer: Promise<Answer>;
  withdraw: AbortController;
  waiting: number;
}

/** Runs one prompt for each key, however many requests wait for its answer. */
export class SharedPrompts<Answer> {
  readonly #open = new Map<string, Question<Answer>>();

  /** Rejects with the reason of `signal` if that comes first. `put`'s signal is aborted once nobody waits. */
  async ask(key: string, signal: AbortSignal, put: (signal: AbortSignal) => Answer | Promise<Answer>): Promise<Answer> {
    signal.throwIfAborted();
    const question = this.#open.get(key) ?? this.#put(key, put);
    let leave = (): void => {};
    question.waiting++;
    try {
      return await new Promise<Answer>((resolve, reject) => {
        leave = () => reject(signal.reason);
        signal.addEventListener('abort', leave);
        question.answer.then(resolve, reject);
      });
    } finally {
      signal.removeEventListener('abort', leave);
      if (--question.waiting === 0) {
        this.#open.delete(key);
        question.withdraw.abort();
      }
    }
  }

  #put(key: string, put: (signal: AbortSignal) => Answer | Promise<Answer>): Question<Answer> {
    const withdraw = new AbortController();
    const question = { answer: (async () => put(withdraw.signal))(), withdraw, waiting: 0 };
    this.#open.set(key, question);
    return question;
  }
}

/** JSON that scripts keep between calls. Calls change it one at a time, inside `exclusively`. */
export class ScriptState {
  json = '{}';
  #queue: Promise<unknown> = Promise.resolve();

  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  reset(): void {
    this.json = '{}';
  }
}

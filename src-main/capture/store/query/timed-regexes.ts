import { createContext, Script } from 'node:vm';
import { boundedRegex } from '../../../../src-shared/filter/bounded-regex.ts';
import { nativeRegex } from '../../../../src-shared/filter/native-regex.ts';

/** For one step of rows, which takes about a millisecond unless a regex backtracks badly. */
const TIME_LIMIT_MS = 200;

/** `node:vm` is here only as the one way to interrupt a regex. It runs no text but this. */
const CALL = new Script('work()');
let context: { work?: () => unknown } | undefined;

/** Runs a filter's regexes on the quick built-in engine under a time limit, and on the bounded one once that is passed. */
export class TimedRegexes {
  #worthTrying = false;
  #timed = false;

  readonly compile = (source: string, flags: string): ((text: string) => boolean) => {
    const bounded = boundedRegex(source, flags);
    const native = nativeRegex(source, flags);
    if (!native) return bounded;
    this.#worthTrying = true;
    return (text) => (this.#timed ? native.test(text) : bounded(text));
  };

  /** `work` may be stopped at any point and begun again, so it must only compute. */
  run<Result>(work: () => Result): Result {
    if (!this.#worthTrying) return work();
    context ??= createContext();
    context.work = work;
    this.#timed = true;
    try {
      return CALL.runInContext(context, { timeout: TIME_LIMIT_MS });
    } catch {
      this.#worthTrying = false;
    } finally {
      this.#timed = false;
      context.work = undefined;
    }
    return work();
  }
}

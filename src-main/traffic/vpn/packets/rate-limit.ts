import { now } from '../../../base/clock.ts';

/** Allows something a number of times in each second. */
export class RateLimit {
  #second = 0;
  #count = 0;

  constructor(private readonly perSecond: number) {}

  allows(): boolean {
    const second = Math.floor(now() / 1000);
    if (second !== this.#second) [this.#second, this.#count] = [second, 0];
    return ++this.#count <= this.perSecond;
  }
}

import type { Body } from './body.ts';
import { ExchangeError } from './exchange-error.ts';

const MAX_BYTES = 1024 * 1024;
const MAX_WAIT_MS = 2000;

export const superseded = (): ExchangeError =>
  new ExchangeError('cancelled', 'tapline', 'The rest was not wanted, since another request took its place.');

/** Reads a body that nobody wants, so that its connection can be used again. A long or slow one is cancelled. */
export function drain(body: Body | undefined): Promise<void> {
  return new Promise((resolve) => {
    if (!body) return resolve();
    const timer = setTimeout(() => body.cancel(superseded()), MAX_WAIT_MS);
    const done = (): void => {
      clearTimeout(timer);
      resolve();
    };
    let size = 0;
    body.pipe({
      write(bytes) {
        size += bytes.length;
        if (size > MAX_BYTES) body.cancel(superseded());
        return true;
      },
      end: done,
      abort: done,
    });
  });
}

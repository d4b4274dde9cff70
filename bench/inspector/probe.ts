import type { CDPSession, Page } from '@playwright/test';

export type Figure = [figure: string, measured: string, target: string];

export const ms = (value: number): string => `${Math.round(value)} ms`;

interface Seen {
  /** Durations of the tasks that took over 50 ms. */
  tasks: number[];
  /** From a key or button going down to the next paint, for those that took over 16 ms. */
  inputs: number[];
  /** When a key or button last went down, on the page's clock. */
  lastInput: number;
}

declare global {
  var seen: Seen;
}

function observe(): void {
  globalThis.seen = { tasks: [], inputs: [], lastInput: 0 };
  const pressed = ['keydown', 'pointerdown'];
  for (const type of [...pressed, 'input']) {
    addEventListener(type, (event) => Object.assign(seen, { lastInput: event.timeStamp }), true);
  }
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) seen.tasks.push(duration);
  }).observe({ type: 'longtask' });
  new PerformanceObserver((list) => {
    for (const { name, duration } of list.getEntries()) if (pressed.includes(name)) seen.inputs.push(duration);
  }).observe({ type: 'event', durationThreshold: 16 });
}

/** Measures inside the page, so that the time that Playwright takes to drive it is left out. */
export class Probe {
  private constructor(
    readonly page: Page,
    private readonly devTools: CDPSession,
  ) {}

  static async on(page: Page): Promise<Probe> {
    await page.addInitScript(observe);
    const devTools = await page.context().newCDPSession(page);
    await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
    return new Probe(page, devTools);
  }

  /** Waits until an element holds this text, and gives the time since the last input. */
  async untilText(selector: string, text: string): Promise<number> {
    const elapsed = await this.page.waitForFunction(
      (wanted) =>
        document.querySelector(wanted.selector)?.textContent?.includes(wanted.text) &&
        performance.now() - seen.lastInput,
      { selector, text },
    );
    return Number(await elapsed.jsonValue());
  }

  /** The CPU time of the page's thread so far, which other programs on the machine do not add to. */
  async cpuMs(): Promise<number> {
    const { metrics } = await this.devTools.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'TaskDuration')?.value ?? 0);
  }

  /** What the page saw while the work ran. */
  async during(work: () => Promise<unknown>): Promise<Seen> {
    await this.page.evaluate(() => Object.assign(seen, { tasks: [], inputs: [] }));
    await work();
    // Observers hear of an entry some time after its frame.
    await this.page.waitForTimeout(200);
    return this.page.evaluate(() => seen);
  }
}

export const longest = (tasks: number[]): string =>
  tasks.length ? `${ms(Math.max(...tasks))} (${tasks.length} over 50)` : 'none over 50 ms';

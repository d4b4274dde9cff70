import { join } from 'node:path';
import { type Demo, openDemo } from '../../scripts/demo/demo.ts';
import { test as base } from './fixtures.ts';
import { serveTapline } from './tapline.ts';

export { expect } from './fixtures.ts';

/** The usual fixtures, in a browser, with the demo's servers in reach: `await demo.play(tapline, 'shop')`. */
export const test = base.extend<{ demo: Demo }>({
  demo: async ({}, use) => {
    const demo = await openDemo();
    await use(demo);
    demo.close();
  },

  tapline: async ({ scratch, flags, demo }, use) => {
    const tapline = await serveTapline(join(scratch, 'data'), flags, demo.env);
    await use(tapline);
    await tapline.stop();
  },
});

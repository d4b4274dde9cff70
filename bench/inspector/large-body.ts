import { devNull } from 'node:os';
import { startOrigin } from '../../e2e/support/origins.ts';
import type { Tapline } from '../../e2e/support/tapline.ts';
import { type Figure, longest, ms, type Probe } from './probe.ts';

const BYTES = 30 * 1024 * 1024;

function largeJson(): string {
  const item = (id: number) => ({ id, name: `Walnut desk ${id}`, price: 129.5, tags: ['office', 'wood'], sold: false });
  const count = Math.ceil(BYTES / (JSON.stringify(item(100_000)).length + 1));
  return JSON.stringify({ items: Array.from({ length: count }, (_, index) => item(100_000 + index)) });
}

export async function largeBody(probe: Probe, tapline: Tapline): Promise<Figure[]> {
  const { page } = probe;
  const json = largeJson();
  const origin = await startOrigin((_, response) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(json),
  );
  await tapline.curl('-o', devNull, `${origin.url}/large.json`);
  origin.close();
  await page.getByLabel('Filter').fill('large.json');
  await probe.untilText('[role=grid]', '30.0 MB');
  let opening = 0;
  const { tasks } = await probe.during(async () => {
    await page.getByRole('row', { name: 'large.json' }).click();
    opening = await probe.untilText('[aria-label=Details]', 'Walnut desk 100000');
    await page.getByText('Walnut desk 100000').hover();
    for (let turn = 0; turn < 30; turn++) await page.mouse.wheel(0, 2000);
  });
  return [
    ['A 30 MB JSON body, from click to text', ms(opening), '1000 ms'],
    ['Longest task while it opens and scrolls', longest(tasks), 'no freeze'],
  ];
}

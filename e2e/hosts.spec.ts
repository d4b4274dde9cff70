import { expect, test } from './support/fixtures.ts';

test('the page has no way to Node, and runs no inline script', { tag: '@desktop' }, async ({ inspector }) => {
  const found = await inspector.evaluate(() => {
    document.head.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
    return ['require', 'process', 'ran'].filter((name) => name in window);
  });
  expect(found).toEqual([]);
});

import AxeBuilder from '@axe-core/playwright';
import { expect, openSettings, rowFor, test } from './support/fixtures.ts';
import { mcpClient } from './support/mcp-client.ts';

test('the lines in Settings connect an agent, and the window shows what it changes @desktop', async ({
  inspector,
  tapline,
  origin,
  desktop,
}) => {
  const { url } = await origin((_request, response) => response.end('real'));
  await tapline.curl(`${url}/orders?token=k3Jx9QmZ7pLw2VbN`);
  await openSettings(inspector, 'Agents');
  const { command, args } = JSON.parse(await inspector.locator('pre').innerText()).mcpServers.tapline;
  const { client, use } = await mcpClient([command, ...args]);
  try {
    expect(await use('list_exchanges')).toContain('/orders?token=REDACTED');
    await inspector.getByRole('switch', { name: 'Allow agents to make changes' }).click();
    await expect.poll(async () => (await tapline.engine.call('settings.get')).agents.allowChanges).toBe(true);
    await inspector.getByRole('navigation').getByText('Traffic').click();
    await use('replay_exchanges', { ids: [1] });
    await use('add_mock', { url: `${url}/orders`, status: 503, body: 'mocked' });
  } finally {
    await client.close();
  }
  await inspector.reload();
  await expect(inspector.getByText('An agent (test-agent) made 2 changes')).toBeVisible();
  await inspector.getByRole('button', { name: 'Review' }).click();
  if (!desktop) expect((await new AxeBuilder({ page: inspector }).analyze()).violations).toEqual([]);
  expect((await tapline.curl(`${url}/orders`)).stdout).toBe('mocked');
  await inspector.getByRole('button', { name: 'Remove' }).dblclick();
  await expect(inspector.getByText('Removed', { exact: true })).toBeVisible();
  expect((await tapline.curl(`${url}/orders`)).stdout).toBe('real');
  await inspector.getByRole('button', { name: 'Show', exact: true }).click();
  await expect(inspector.getByText('An agent (test-agent)')).toBeHidden();

  if (!desktop) await inspector.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await rowFor(inspector, '/orders').click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Copy as a bug report' }).click();
  await expect(inspector.getByText('Copied a bug report').first()).toBeVisible();
  const copied = await (desktop?.app.evaluate(({ clipboard }) => clipboard.readText()) ??
    inspector.evaluate(() => navigator.clipboard.readText()));
  expect(copied).toMatch(/^## `GET \S+\/orders\?token=REDACTED-\d+` → `200`/);
});

import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Page } from '@playwright/test';
import { WebSocketServer } from 'ws';
import { detailsOf, openRow, rowsWith } from './support/details.ts';
import { expect, test } from './support/fixtures.ts';

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const box = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true });

test('the composer talks on a WebSocket through a reload, and shows and stops a stream @desktop', async ({
  inspector,
  origin,
}) => {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  const closed = new Promise((resolve) =>
    server.on('connection', (socket) =>
      socket.on('message', (text) => socket.send(`echo ${text}`)).on('close', resolve),
    ),
  );
  await once(server, 'listening');
  await inspector.getByRole('navigation').getByRole('button', { name: 'Compose' }).click();
  await box(inspector, 'URL').fill(`ws://127.0.0.1:${server.address().port}/chat`);
  await button(inspector, 'Connect').dblclick();
  await expect(box(inspector, 'Message to send')).toBeVisible();
  await inspector.getByLabel('Typed as').selectOption('hex');
  await box(inspector, 'Message to send').fill('68 65 6c 6c 6f');
  await inspector.reload();
  await box(inspector, 'Message to send').press('Enter');
  await button(inspector, 'Ping').click();
  await expect(inspector.getByRole('listbox', { name: 'Messages' })).toContainText('echo hello');
  await expect(inspector.getByRole('listbox', { name: 'Messages' })).toContainText('pong');
  await detailsOf(inspector).getByRole('tab', { name: 'Response' }).click();
  await button(inspector, 'Show the messages').click();
  await expect(inspector.getByRole('listbox', { name: 'Messages' })).toBeVisible();
  // Wrapped by words, one word of this length would freeze the page for minutes.
  await inspector.getByLabel('Typed as').selectOption('text');
  await box(inspector, 'Message to send').fill('é'.repeat(1_000_000));
  await box(inspector, 'Message to send').press('Enter');
  await inspector.getByRole('option', { name: /echo ééé/ }).click();
  await expect(box(inspector, 'Message')).toContainText('echo ééé');
  await button(inspector, 'Close with a code…').click();
  await inspector.getByRole('dialog').getByRole('textbox').fill('4001 session expired');
  await inspector.keyboard.press('Enter');
  expect([await closed, server.clients.size]).toEqual([4001, 0]);
  await button(inspector, 'Connect').click();
  await button(inspector, 'Disconnect').click();
  await expect(inspector.getByRole('listbox', { name: 'Messages' })).toContainText('1000 (normal closure)');
  server.close();
  await expect(button(inspector, 'Connect')).toBeVisible();

  let stream;
  const { url } = await origin((_, response) => {
    stream = response.writeHead(200, { 'content-type': 'text/plain' });
    stream.write('first line\n');
  });
  await box(inspector, 'URL').fill(url);
  await box(inspector, 'URL').press('Enter');
  await expect(detailsOf(inspector)).toContainText('first line');
  stream.write('second line\n');
  await expect(detailsOf(inspector)).toContainText('second line');
  await button(inspector, 'Stop').click();
  await expect(button(inspector, 'Show in Traffic')).toBeVisible();
  await expect(detailsOf(inspector)).toContainText('second line');
  await expect(detailsOf(inspector).locator('[data-tone=neutral]', { hasText: 'was cancelled' })).toBeVisible();
  await expect(inspector.getByRole('main')).not.toContainText('Failed');
  await button(inspector, 'Show in Traffic').click();
  await expect(rowsWith(inspector, 'Stopped')).toBeVisible();
  await expect(rowsWith(inspector, 'Stopped').locator('[data-tone=danger]')).toHaveCount(0);
  await button(inspector, 'Errors').click();
  await expect(rowsWith(inspector, 'Stopped')).toHaveCount(0);
});

test('protobuf is edited as JSON in the composer and at a breakpoint', async ({
  inspector,
  tapline,
  origin,
  scratch,
}) => {
  const got = [];
  const { url } = await origin(async (request, response) => {
    got.push((await buffer(request)).toString('latin1'));
    response.end();
  });
  const [file, path] = [join(scratch, 'item.bin'), join(scratch, 'shop.proto')];
  writeFileSync(file, '\n\x03tea\x48\x07');
  writeFileSync(path, 'syntax = "proto3"; message Item { string name = 1; }');
  const post = () =>
    tapline.curl(`${url}/item`, '-H', 'Content-Type: application/x-protobuf', '--data-binary', `@${file}`);
  const json = box(inspector, 'Message as JSON');
  await post();
  await tapline.engine.call('details.addProto', { path });
  await (await openRow(inspector, '/item')).getByRole('button', { name: 'Edit and resend' }).click();
  await inspector.getByRole('region', { name: 'Request editor' }).getByRole('tab', { name: 'Body' }).click();
  await expect(json).toContainText('"1": "tea"');
  await inspector.getByLabel('Message type').selectOption('Item');
  await expect(json).toContainText('"name": "tea"');
  await json.fill('{"name": 5, "9": 7}');
  await expect(inspector.getByText('name must be a string')).toBeVisible();
  await json.fill('{"name": "rum", "9": 7}');
  await button(inspector, 'Send').click();
  await expect.poll(() => got[1]).toBe('\n\x03rum\x48\x07');

  await tapline.engine.call('rules.save', { rule: { match: 'path:item', actions: [{ type: 'breakpoint' }] } });
  const paused = post();
  await button(inspector, 'Review').click();
  await expect(json).toContainText('"1": "tea"');
  await json.fill('{"1": "gin", "9": 7}');
  await button(inspector, 'Continue').click();
  await paused;
  expect(got[2]).toBe('\n\x03gin\x48\x07');
});

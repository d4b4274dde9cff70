import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { WebSocket } from 'ws';
import { detailsOf, showTab } from './support/details.ts';
import { expect, rowFor, test } from './support/fixtures.ts';

const goTo = (page: Page, name: string) => page.getByRole('navigation').getByRole('button', { name }).click();
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const choose = (page: Page, name: string) => page.getByRole('menuitem', { name, exact: true }).click();
const listed = (page: Page) => page.getByRole('list', { name: 'Rules' }).getByRole('listitem');
const queued = (page: Page) => page.getByRole('region', { name: 'Paused', exact: true }).getByRole('listitem');
const answering = (body: string) => ({ name: body, actions: [{ type: 'respond', body }] });

async function save(page: Page) {
  await button(page, 'Save').click();
  await expect(button(page, 'Revert')).toBeDisabled();
}

test('a rule is written, counted, switched off and deleted', { tag: '@desktop' }, async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin();
  await tapline.curl(`${url}/me`, `${url}/other`);
  await goTo(inspector, 'Rules');
  await button(inspector, 'Respond').click();
  await inspector.getByLabel('Match').fill('path=/me ');
  await expect(inspector.getByText('Matches 1 of 2 captured exchanges')).toBeVisible();
  await inspector.getByLabel('Status').fill('42');
  await button(inspector, 'Save').click();
  await expect(inspector.getByRole('alert')).toContainText('from 200 to 999');
  await inspector.getByLabel('Status').fill('401');
  await inspector.getByRole('textbox', { name: 'Body' }).fill('no');
  await save(inspector);

  expect((await tapline.curl('-w', ' %{http_code}', `${url}/me`)).stdout).toBe('no 401');
  await expect(listed(inspector)).toContainText('For any request where the path is /me, answer with 401.');
  await expect(listed(inspector)).toContainText('1 hit');
  await inspector.getByRole('switch', { name: 'Use Respond' }).click();
  await expect(inspector.getByRole('switch', { name: 'Use Respond' })).not.toBeChecked();
  expect((await tapline.curl(`${url}/me`)).stdout).toContain('"path":"/me"');

  await button(inspector, 'More for Respond').click();
  await inspector.getByRole('menuitem', { name: 'Delete' }).click();
  await expect(inspector.getByText('No rules yet')).toBeVisible();
  await button(inspector, 'Undo').click();
  await expect(listed(inspector)).toHaveCount(1);
});

test('rules are put in order by key and by dragging', async ({ inspector, tapline }) => {
  for (const body of ['one', 'two', 'three']) await tapline.engine.call('rules.save', { rule: answering(body) });
  await goTo(inspector, 'Rules');
  await inspector.getByRole('button', { name: /^two/ }).press('Alt+ArrowUp');
  await expect(listed(inspector)).toContainText(['two', 'one', 'three']);
  await listed(inspector).last().dragTo(listed(inspector).first());
  await expect(listed(inspector)).toContainText(['three', 'two', 'one']);
  expect((await tapline.curl('http://api.test/')).stdout).toBe('three');
});

test('a mock is made from an exchange, and what it answers is badged', async ({ inspector, tapline, origin }) => {
  const { url, close } = await origin();
  await tapline.curl(`${url}/cart?t=1`);
  await rowFor(inspector, '/cart').click({ button: 'right' });
  await choose(inspector, 'Make a rule');
  await choose(inspector, 'Mock this response…');
  await expect(inspector.getByLabel('Match')).toHaveValue(`method=GET host=${new URL(url).host} path=/cart`);
  await expect(inspector.getByRole('textbox', { name: 'Body' })).toContainText('"path":"/cart"');
  await inspector.getByLabel('Name', { exact: true }).fill('Cart');
  await save(inspector);
  close();
  expect((await tapline.curl(`${url}/cart?t=2`)).stdout).toBe('{"method":"GET","path":"/cart","body":""}');
  await goTo(inspector, 'Traffic');
  await rowFor(inspector, 't=2').click();
  await showTab(inspector, 'Changes');
  await expect(detailsOf(inspector)).toContainText('Cart Answered with 200.');
});

test('a rewrite shows before and after, and a script has a console', { tag: '@desktop' }, async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin();
  await goTo(inspector, 'Rules');
  await button(inspector, 'New rule').click();
  await choose(inspector, 'JSON fields');
  await inspector.getByLabel('Field 1 name').pressSequentially('$.plan');
  await inspector.getByLabel('Field 1 value').pressSequentially('{"tier": 2}');
  await button(inspector, 'Add an action').click();
  await choose(inspector, 'Script');
  await save(inspector);
  expect((await tapline.curl(`${url}/me`)).stdout).toContain('"plan":{"tier":2}');
  await expect(inspector.getByRole('log', { name: 'Console' })).toContainText(`GET ${url}/me 200`);

  await inspector.getByRole('textbox', { name: 'JavaScript' }).fill('function onRequest( {{');
  await button(inspector, 'Save').click();
  await expect(inspector.getByRole('alert')).toContainText('SyntaxError');

  await inspector.getByRole('log', { name: 'Console' }).getByRole('button').click();
  await showTab(inspector, 'Changes');
  await detailsOf(inspector).getByRole('radio', { name: 'Edited response' }).click();
  await expect(inspector.getByRole('textbox', { name: 'Right side' })).toContainText('tier');
  await expect(inspector.getByRole('textbox', { name: 'Left side' })).not.toContainText('tier');
});

test('no-cache, strict mode and blocking take one click', async ({ inspector, tapline, origin }) => {
  const { url } = await origin();
  await goTo(inspector, 'Rules');
  await inspector.getByRole('switch', { name: 'No cache', exact: true }).click();
  await expect(listed(inspector)).toHaveCount(1);
  expect((await tapline.curl('-i', `${url}/a`)).stdout).toContain('cache-control: no-store');
  await goTo(inspector, 'Traffic');
  await rowFor(inspector, '/a').click({ button: 'right' });
  await choose(inspector, 'Block this host');
  await button(inspector, 'Show the rule').click();
  expect((await tapline.curl(url)).stdout).toContain('blocked the request');

  await inspector.getByRole('switch', { name: 'Strict' }).click();
  await expect(inspector.getByRole('switch', { name: 'Strict' })).toBeChecked();
  await tapline.curl('http://api.test/');
  await button(inspector, 'Verification').click();
  await expect(inspector.getByRole('dialog')).toContainText(
    `it wants host=${new URL(url).host}, but the request has api.test`,
  );
});

test('an imported script asks before it is switched on, and rules export', async ({ inspector, tapline, scratch }) => {
  const path = join(scratch, 'theirs.json');
  const script = { name: 'Theirs', actions: [{ type: 'script', source: 'const onRequest = () => ({ body: "ran" })' }] };
  writeFileSync(path, JSON.stringify({ version: 1, rules: [script, answering('plain')] }));
  await goTo(inspector, 'Rules');
  await button(inspector, 'More').click();
  const [chooser] = await Promise.all([inspector.waitForEvent('filechooser'), choose(inspector, 'Import…')]);
  await chooser.setFiles(path);
  await expect(listed(inspector).first()).toContainText('Needs review');
  await inspector.getByRole('switch', { name: 'Use Theirs' }).click();
  await expect(inspector.getByRole('dialog')).toContainText('runs a script');
  expect((await tapline.curl('http://api.test/')).stdout).toBe('plain');
  await button(inspector, 'Switch on').click();
  await expect(inspector.getByRole('switch', { name: 'Use Theirs' })).toBeChecked();
  expect((await tapline.curl('http://api.test/')).stdout).toBe('ran');

  await button(inspector, 'More').click();
  const [download] = await Promise.all([inspector.waitForEvent('download'), choose(inspector, 'Export…')]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject({
    version: 1,
    rules: [script, { name: 'plain' }],
  });
});

test('a breakpoint edits a request and its response', { tag: '@desktop' }, async ({ inspector, tapline, origin }) => {
  const { url } = await origin();
  await tapline.engine.call('rules.save', {
    rule: { match: 'path:pay', actions: [{ type: 'breakpoint', on: 'both' }] },
  });
  const reply = tapline.curl('-w', ' %{http_code}', '-d', 'sum=1', `${url}/pay`);
  await button(inspector, 'Review').click();
  expect((await tapline.curl(`${url}/free`)).code).toBe(0);
  await inspector.getByLabel('URL').fill(`${url}/paid`);
  await inspector.getByRole('textbox', { name: 'Body' }).fill('sum=1000');
  await button(inspector, 'Continue').click();
  await inspector.getByRole('region', { name: 'Paused response' }).getByLabel('Status').fill('402');
  await button(inspector, 'Continue').click();
  expect((await reply).stdout).toBe('{"method":"POST","path":"/paid","body":"sum=1000"} 402');
});

test('a breakpoint answers, aborts, and shows a client that gave up', async ({ inspector, tapline }) => {
  await tapline.engine.call('rules.save', { rule: { match: 'host=api.test', actions: [{ type: 'breakpoint' }] } });
  const answered = tapline.curl('http://api.test/1');
  await button(inspector, 'Review').click();
  await button(inspector, 'Answer…').click();
  await inspector.getByRole('textbox', { name: 'Body' }).fill('by hand');
  await button(inspector, 'Send the answer').click();
  expect((await answered).stdout).toBe('by hand');

  const aborted = tapline.curl('http://api.test/2');
  await expect(inspector.getByLabel('URL')).toHaveValue('http://api.test/2');
  await button(inspector, 'Abort').click();
  expect((await aborted).code).toBe(56);

  await tapline.curl('--max-time', '1', 'http://api.test/3');
  await expect(inspector.getByText('Client gone')).toBeVisible();
  await button(inspector, 'Dismiss').click();
  await expect(inspector.getByRole('region', { name: 'Paused', exact: true })).toBeHidden();
});

test('edits outlast a reload and show in a second tab, and a repeated gesture acts once', async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin();
  const { call } = tapline.engine;
  const names = async () => (await call('rules.state')).rules.map(({ rule }) => rule.name);
  for (const name of ['one', 'two'])
    await call('rules.save', { rule: { name, match: `path=/${name}`, actions: [{ type: 'passThrough' }] } });
  await goTo(inspector, 'Rules');
  await button(inspector, 'New rule').click();
  await choose(inspector, 'Breakpoint');
  await inspector.getByLabel('Name', { exact: true }).fill('Hold');
  await inspector.reload();
  await expect(inspector.getByLabel('Name', { exact: true })).toHaveValue('Hold');
  await inspector.getByLabel('Name', { exact: true }).evaluate((box) => {
    for (const _ of [1, 2]) box.dispatchEvent(new KeyboardEvent('keydown', { key: 's', ctrlKey: true, bubbles: true }));
  });
  await expect(button(inspector, 'Revert')).toBeDisabled();
  for (const name of ['one', 'two']) {
    await button(inspector, `More for ${name}`).click();
    await inspector.getByRole('menuitem', { name: 'Delete' }).click();
  }
  await expect(button(inspector, 'Undo')).toHaveCount(2);
  await button(inspector, 'Undo').last().dblclick({ delay: 60 });
  await expect.poll(names).toHaveLength(2);

  const replies = [];
  for (const count of [1, 2, 3, 4]) {
    replies.push(tapline.curl(`${url}/${count}`));
    await expect.poll(() => call('breakpoints.list')).toHaveLength(count);
  }
  await queued(inspector).first().click();
  for (const [name, next] of [
    ['Continue', 2],
    ['Abort', 3],
  ]) {
    await button(inspector, name).dblclick({ delay: 60, force: true });
    await expect(inspector.getByLabel('URL')).toHaveValue(`${url}/${next}`);
  }
  await button(inspector, 'Answer…').click();
  await inspector.getByRole('textbox', { name: 'Body' }).fill('by hand');
  await inspector.reload();
  await expect(inspector.getByRole('textbox', { name: 'Body' })).toHaveText('by hand');
  const other = await inspector.context().newPage();
  await other.goto(inspector.url());
  await goTo(other, 'Rules');
  await expect(other.getByText('Answered', { exact: true })).toBeVisible();
  await inspector.getByLabel('Status').fill('');
  await inspector.getByLabel('Status').blur();
  await expect(other.getByRole('alert').filter({ hasText: 'A status is a whole number' })).toBeVisible();
  await other.getByLabel('Status').fill('201');
  await expect(inspector.getByLabel('Status')).toHaveValue('201');
  await button(other, 'Continue all').click();
  expect((await Promise.all(replies)).map(({ stdout }) => stdout.slice(0, 7))).toEqual([
    '{"metho',
    '',
    'by hand',
    '{"metho',
  ]);
  expect(await names()).toHaveLength(2);
});

test('a WebSocket is mocked in its form, paused, and mocked again from its row', async ({ inspector, tapline }) => {
  const { call } = tapline.engine;
  const { port } = await call('proxy.state');
  async function ask(text: string) {
    const tunnel = connect(port, '127.0.0.1');
    tunnel.write('CONNECT chat.test:81 HTTP/1.1\r\n\r\n');
    await once(tunnel, 'data');
    const socket = new WebSocket('ws://chat.test:81/room', { createConnection: () => tunnel });
    await once(socket, 'open');
    socket.send(text);
    const [data] = await once(socket, 'message');
    socket.close();
    await once(socket, 'close');
    return String(data);
  }
  await goTo(inspector, 'Rules');
  await button(inspector, 'New rule').click();
  await choose(inspector, 'Mock WebSocket');
  await inspector.getByLabel('Match', { exact: true }).fill('host=chat.test ');
  await inspector.getByRole('textbox', { name: 'Reply 1 message 1', exact: true }).fill('got {{message}}');
  await inspector.getByRole('checkbox', { name: 'placeholders' }).click();
  await button(inspector, 'Add an action').click();
  await choose(inspector, 'Pause on messages');
  await inspector.getByLabel('That contain').fill('got');
  await save(inspector);
  await expect(listed(inspector)).toContainText('with 1 reply and pause WebSocket messages that contain “got”');

  const answer = ask('ping 1');
  await queued(inspector).click();
  await expect(inspector.getByRole('textbox', { name: 'Message' })).toHaveText('got ping 1');
  await inspector.getByRole('textbox', { name: 'Message' }).fill('edited');
  await button(inspector, 'Continue').click();
  expect(await answer).toBe('edited');

  await call('rules.remove', { id: (await call('rules.state')).rules[0].id });
  await goTo(inspector, 'Traffic');
  await rowFor(inspector, '/room').click({ button: 'right' });
  await choose(inspector, 'Make a rule');
  await choose(inspector, 'Mock this conversation…');
  await expect(inspector.getByLabel('Match', { exact: true })).toHaveValue('host=chat.test:81 path=/room');
  await save(inspector);
  expect(await ask('ping 1')).toBe('edited');
});

test('every action’s form passes an accessibility check', async ({ inspector, tapline }) => {
  test.slow();
  const examples = /^\| `(\{.*\})` \|/gm;
  const actions = [...readFileSync('docs/reference.md', 'utf8').matchAll(examples)].map(([, json]) => JSON.parse(json));
  await tapline.engine.call('rules.save', { rule: { enabled: false, actions } });
  await goTo(inspector, 'Rules');
  await expect(inspector.getByRole('heading', { level: 3 })).toHaveCount(26);
  const { violations } = await new AxeBuilder({ page: inspector }).withTags(['wcag2a', 'wcag2aa']).analyze();
  expect(violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
});

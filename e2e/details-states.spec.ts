import { join } from 'node:path';
import { CaptureWriter } from '../src-main/capture/store/capture-writer.ts';
import { sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import { detailsOf, openRow, rowsWith, showTab } from './support/details.ts';
import { test as base, expect } from './support/fixtures.ts';

const json = (value: unknown) => Buffer.from(JSON.stringify(value));

function writeCapture(path: string) {
  const writer = CaptureWriter.create(path);
  const edited = sampleExchange(1, { url: 'https://api.test/edited', status: 402 });
  const changes = [{ message: 'Replaced the response body.', rule: { id: 'r', name: '<i>Expire the plan</i>' } }];
  writer.add(
    { ...edited, changes, original: sampleExchange(1).response },
    { bodies: { original: json({ plan: 'pro' }), response: json({ plan: 'none' }) } },
  );
  const absent = { response: { size: 2048, stored: 0, missing: 'absent' } } as const;
  writer.add(sampleExchange(2, { url: 'https://api.test/absent', source: 'replay', parentId: 1, bodies: absent }));
  writer.add(
    sampleExchange(3, { url: 'https://opaque.test/', method: 'CONNECT', kind: 'tunnel', status: null, bodies: absent }),
  );
  const list = `<ul>${Array.from({ length: 900 }, (_, index) => `<li>entry ${index}</li>`).join('')}</ul>`;
  writer.add(sampleExchange(4, { url: 'https://api.test/long', responseHeaders: [['Content-Type', 'text/html']] }), {
    bodies: { response: Buffer.from(list) },
  });
  writer.finish();
}

const test = base.extend({
  flags: async ({ scratch }, use) => {
    const path = join(scratch, 'states.tapline');
    writeCapture(path);
    await use(['--capture', path]);
  },
});

test('shows before and after for a change, and says why a body is not there', async ({ inspector }) => {
  const details = await openRow(inspector, '/edited');
  await showTab(inspector, 'Changes');
  await expect(details).toContainText('<i>Expire the plan</i> Replaced the response body.');
  await expect(details.getByRole('textbox', { name: 'Left side' })).toContainText(/200 OK.*"plan": "pro"/);
  await expect(details.getByRole('textbox', { name: 'Right side' })).toContainText(/402 OK.*"plan": "none"/);

  await openRow(inspector, '/absent');
  await expect(details).toContainText('did not include the body (2.00 kB)');
  await details.getByRole('button', { name: 'Replay of #1' }).click();
  await expect(details.getByRole('heading').first()).toContainText('/edited');
  await rowsWith(inspector, 'opaque.test').click();
  await expect(details).toContainText('Passed without being read');
});

test('scrolls to what a search of the capture found, and finds within a body', async ({ inspector }) => {
  await openRow(inspector, '/edited');
  await inspector.keyboard.press('1');
  await expect(inspector.getByRole('tab', { name: 'Request' })).toHaveAttribute('aria-selected', 'true');

  await inspector.keyboard.press('ControlOrMeta+Shift+f');
  await inspector.getByLabel('Search headers and bodies').fill('ENTRY 777');
  await inspector.keyboard.press('Enter');
  await inspector.getByRole('listbox', { name: 'Matches' }).getByRole('option').click();
  const body = detailsOf(inspector).getByRole('textbox', { name: 'Response body' });
  await expect(body.locator('mark')).toHaveText('entry 777');
  await expect(body.locator('mark')).toBeInViewport();

  await detailsOf(inspector).getByRole('button', { name: 'Find', exact: true }).click();
  await inspector.keyboard.type('entry 123');
  await inspector.keyboard.press('Enter');
  await expect(body.locator('.cm-line', { hasText: /^ {2}<li>entry 123</ })).toBeInViewport();
});

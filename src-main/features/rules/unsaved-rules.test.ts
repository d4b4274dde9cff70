import { expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';
import { rule } from './testing/rig.ts';

test('unsaved rules outlast a restart, each on the rule that it edits, until they are discarded', async () => {
  const dataDir = scratchFolder();
  const start = async () => (await testProxy({ dataDir })).engine;
  const first = await start();
  const [gone, kept] = [rule('host=a.test', { type: 'fail' }), rule('host=b.test', { type: 'fail' })];
  const ids = [await first.call('rules.save', { rule: gone }), await first.call('rules.save', { rule: kept })];
  const halfWritten = { match: 'status>', actions: [{ type: 'mapRemote', to: '' }] };
  const edit = { ...kept, name: 'Renamed' };
  await first.call('rules.setDraft', { key: 'rule:new-1', value: halfWritten });
  await first.call('rules.setDraft', { key: `rule:${ids[1]}`, value: edit });
  await first.call('rules.remove', { id: ids[0] });
  await first.close();

  const second = await start();
  const [{ id }] = (await second.call('rules.state')).rules;
  expect((await second.call('rules.drafts')).drafts).toEqual({ 'rule:new-1': halfWritten, [`rule:${id}`]: edit });
  await second.call('rules.setDraft', { key: 'rule:new-1' });
  await second.call('rules.remove', { id });
  await second.close();

  const { drafts } = await (await start()).call('rules.drafts');
  expect(Object.entries(drafts)).toEqual([[expect.stringMatching(/^rule:new-/), edit]]);
});

// Records 100 finished exchanges and one in flight, never flushes, and waits to be killed.
import { createCore } from '../../../base/core/create-core.ts';
import { createCaptures } from '../captures.ts';
import { sampleExchange } from './samples.ts';

const core = createCore({ dataDir: process.argv[2] ?? '' });
createCaptures(core).then(({ recorder, livePath }) => {
  core.on('traffic.changed', () => process.send?.(livePath));
  for (let i = 0; i < 100; i++) {
    const recording = recorder.begin(sampleExchange(recorder.nextExchangeId()));
    recording.write('response', Buffer.from(`body ${i + 1}`));
    recording.end();
  }
  recorder.begin(sampleExchange(recorder.nextExchangeId(), { state: 'pending', status: null, duration: undefined }));
  process.on('message', () => {});
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../base/testing/core.ts';
import { asCapture } from '../../../capture/formats/as-capture.ts';
import { CaptureWriter } from '../../../capture/store/capture-writer.ts';
import { type Sample, START, sampleExchange } from '../../../capture/store/testing/samples.ts';
import { analyze } from '../analyze.ts';

export const scopeOf = (path: string) => ({ path, criteria: {} });

export const analyzed = (path: string) => analyze(scopeOf(path), () => {});

/** A capture of made-up exchanges, for timings that a test could not wait for. `at` is milliseconds from the first. */
export function captureOf(samples: (Sample & { at?: number; body?: Buffer })[], connections = []) {
  const path = join(scratchFolder(), 'made.tapline');
  const writer = CaptureWriter.create(path);
  for (const [index, { at = index * 100, body, ...sample }] of samples.entries()) {
    writer.add(sampleExchange(index + 1, { startedAt: START + at, ...sample }), { bodies: { response: body } });
  }
  for (const connection of connections) writer.addConnection(connection);
  writer.finish();
  return path;
}

export async function analyzedFile(path: string) {
  const { capture } = await asCapture(path, { folder: scratchFolder() });
  return analyzed(capture);
}

/** Another tool's HAR. Each entry begins 100 ms after the last and takes 50, unless it says otherwise. */
export function analyzedHar(entries: object[]) {
  const path = join(scratchFolder(), 'other.har');
  const whole = entries.map(({ at, url, userAgent = 'App/1', ...entry }, index) => ({
    startedDateTime: new Date(START + (at ?? index * 100)).toISOString(),
    time: 50,
    request: {
      method: 'GET',
      url: url ?? `https://api.test/${index}`,
      headers: [{ name: 'User-Agent', value: userAgent }],
    },
    response: { status: 200 },
    ...entry,
  }));
  writeFileSync(path, JSON.stringify({ log: { entries: whole } }));
  return analyzedFile(path);
}

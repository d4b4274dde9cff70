import type { RequestListener } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { runProgram } from '../../../../e2e/support/command.ts';
import { type OriginOptions, startOrigin } from '../../../../e2e/support/origins.ts';
import { program } from '../../../../e2e/support/programs.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';

export const curlProgram = program('curl');

export const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));

export const answerOk: RequestListener = (_request, response) => response.end('ok');

/** Holds requests until `count` are waiting, so that they overlap however busy the machine is. */
export function together(count: number, answer = answerOk): RequestListener {
  const waiting: (() => void)[] = [];
  return (request, response) => {
    request.resume();
    if (waiting.push(() => answer(request, response)) === count) for (const release of waiting.splice(0)) release();
  };
}

/** An engine, an origin, and curl going through the one to the other. Arguments that start with `/` are paths there. */
export async function insightsRig(handler = answerOk, options?: OriginOptions, engineOptions = {}) {
  const [proxy, origin] = await Promise.all([testProxy(engineOptions), startOrigin(handler, options)]);
  onTestFinished(origin.close);
  const { engine } = proxy;
  const through = ['-sk', '-x', `http://127.0.0.1:${proxy.port}`, '--noproxy', ''];
  const curl = (...args: string[]) =>
    runProgram(curlProgram.path, [...through, ...args.map((arg) => (arg.startsWith('/') ? origin.url + arg : arg))]);

  async function analysis(filter = '') {
    await expect.poll(async () => (await proxy.recorded()).some(({ state }) => state === 'pending')).toBe(false);
    return engine.call('insights.analyze', { selection: { capture: 'live', filter } });
  }
  return {
    ...proxy,
    origin,
    curl,
    analysis,
    /** One run of curl for each path, one after another. */
    async curlEach(paths: string[], ...args: string[]) {
      for (const path of paths) await curl(...args, path);
    },
    found: async (id: string) => (await analysis()).findings.filter((finding) => finding.id === id),
  };
}

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Tapline } from '../../e2e/support/tapline.ts';
import { Device } from './device.ts';
import type { Stage } from './scenario.ts';
import { SCENARIOS, type ScenarioName } from './scenarios/index.ts';
import { openSite } from './sites.ts';

export interface Demo {
  /** For the Tapline process, which must also trust the tests' CA. */
  env: NodeJS.ProcessEnv;
  /** Plays the scenarios named, or the usual ones, through a running Tapline. */
  play(tapline: Tapline, ...names: ScenarioName[]): Promise<void>;
  close(): void;
}

/** Starts every scenario's servers on loopback. */
export async function openDemo(): Promise<Demo> {
  const sites = await Promise.all(Object.values(SCENARIOS).flatMap((scenario) => scenario.sites.map(openSite)));
  const devices: Device[] = [];
  return {
    env: {
      NODE_OPTIONS: `--require ${JSON.stringify(resolve('scripts/demo/network.cjs'))}`,
      TAPLINE_DEMO_SITES: JSON.stringify(sites.map((site) => site.entry)),
    },
    async play({ proxy = '', ca, engine }, ...names) {
      // The expired certificate is there to show a failure, and a question would hold the demo up.
      await engine.call('settings.update', { client: { askAboutCertificates: false } });
      const through = { port: Number(new URL(proxy).port), ca: readFileSync(ca, 'utf8') };
      const stage: Stage = {
        device(options) {
          const device = new Device(through, options);
          devices.push(device);
          return device;
        },
        addRule: (rule) => engine.call('rules.save', { rule }),
      };
      const usual = Object.values(SCENARIOS).filter(({ onlyByName }) => !onlyByName);
      for (const scenario of names.length > 0 ? names.map((name) => SCENARIOS[name]) : usual) {
        await scenario.play(stage);
      }
    },
    close() {
      for (const one of [...devices, ...sites]) one.close();
    },
  };
}

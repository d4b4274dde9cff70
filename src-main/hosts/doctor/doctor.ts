import { mkdtempSync, rmSync } from 'node:fs';
import { homedir, release, tmpdir } from 'node:os';
import { join } from 'node:path';
import { version } from '../../../package.json';
import { messageOf } from '../../../src-shared/user-error.ts';
import { createCore } from '../../base/core/create-core.ts';
import type { EngineOptions } from '../../base/core/options.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { checkCa, checkKeychain, checkPort, checkSystemProxy } from './installation-checks.ts';
import type { TrialRun } from './trial-run.ts';

interface Check {
  name: string;
  /** `skip` is for a check that an earlier failure made impossible. */
  result: 'ok' | 'fail' | 'skip';
  detail: string;
}

export interface Report {
  system: string;
  checks: Check[];
}

const PATIENCE_MS = 30_000;

function describeSystem(): string {
  const { electron, node, openssl } = process.versions;
  const runtime = electron ? `Electron ${electron} (Node ${node})` : `Node ${node} (OpenSSL ${openssl})`;
  return `Tapline ${version} on ${runtime}, ${process.platform} ${release()} ${process.arch}`;
}

/** A report is for sharing, so it does not name the user. */
const withoutHome = (text: string): string => (homedir().length > 1 ? text.replaceAll(homedir(), '~') : text);

/** Tests an installation end to end on loopback. It records nothing in the data folder, and changes no setting. */
export async function examine({ dataDir, port, secrets }: EngineOptions, inWindow = false): Promise<Report> {
  const checks: Check[] = [];
  /** `test` gives a sentence on what it found, or throws one on what is wrong. */
  async function check(name: string, test: false | undefined | (() => string | Promise<string>)): Promise<boolean> {
    if (!test) {
      checks.push({ name, result: 'skip', detail: 'It needs a check above, which failed.' });
      return false;
    }
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not finish in ${PATIENCE_MS / 1000} s.`)), PATIENCE_MS);
    });
    try {
      checks.push({ name, result: 'ok', detail: withoutHome(await Promise.race([test(), late])) });
      return true;
    } catch (error) {
      checks.push({ name, result: 'fail', detail: withoutHome(messageOf(error)) });
      return false;
    } finally {
      clearTimeout(timer);
    }
  }

  const scratch = mkdtempSync(join(tmpdir(), 'tapline-doctor-'));
  let trial: TrialRun | undefined;
  /** Loaded here, so that a SQLite binding which this system cannot load is a finding. */
  const openTrial = async (): Promise<TrialRun> => {
    trial ??= new (await import('./trial-run.ts')).TrialRun(scratch);
    return trial;
  };
  try {
    let opened: ReturnType<typeof createCore> | undefined;
    await check('Data folder', () => {
      const warnings: string[] = [];
      opened = createCore({ dataDir, port, secrets, log: (message) => warnings.push(message) });
      writeAtomically(join(dataDir, 'doctor.tmp'), '');
      rmSync(join(dataDir, 'doctor.tmp'), { force: true });
      if (warnings.length) throw new Error(warnings.join(' '));
      return `${dataDir} can be written, and its settings read.`;
    });
    const core = opened;
    const hasCa = await check('CA', core && (() => checkCa(core)));
    const started = await check('Engine', core && hasCa && (async () => (await openTrial()).start(core)));
    const relayed = await check('HTTPS', started && (async () => (await openTrial()).request()));
    await check('Store', relayed && (async () => (await openTrial()).readBack()));
    await check('Port', core && (() => checkPort(core)));
    await check('Keychain', () => checkKeychain(secrets, inWindow));
    await check('System proxy', () => checkSystemProxy(dataDir));
  } finally {
    await trial?.close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
  return { system: describeSystem(), checks };
}

export const reportText = ({ system, checks }: Report): string =>
  [system, ...checks.map(({ name, result, detail }) => `${result.padEnd(6)}${name}: ${detail}`), ''].join('\n');

import { Command, InvalidArgumentError } from 'commander';
import { type Analysis, FINDING_TITLES } from '../../../src-shared/api/insights.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { analysisText } from './analyze-text.ts';
import { type EngineFlags, engineOptionsOf, withEngineFlags } from './engine-flags.ts';
import { warnOfProblems, withFileJobs } from './file-job.ts';
import { warn } from './terminal.ts';

interface AnalyzeFlags extends EngineFlags {
  filter?: string;
  failOn?: string[];
  probe?: boolean;
}

const IDS = Object.keys(FINDING_TITLES);
/** The engine's flags that say how an origin is reached. */
const PROBE_FLAGS = ['--data-dir', '--trust', '--insecure', '--upstream'];

const HELP = `
Findings:
${Object.entries(FINDING_TITLES)
  .map(([id, title]) => `  ${id.padEnd(23)}${title}`)
  .join('\n')}

Nothing is contacted without --probe. These flags apply only to it:
${PROBE_FLAGS.join(', ')}.

Examples:
  tapline analyze startup.tapline
  tapline analyze session.har --filter host=api.example.com --json
  tapline analyze test-run.tapline --fail-on connection-not-reused,duplicate-request`;

function findingIds(text: string, earlier: string[] = []): string[] {
  const ids = text.split(',').flatMap((id) => (id === 'any' ? IDS : id.trim()));
  if (ids.every((id) => IDS.includes(id))) return [...earlier, ...ids];
  throw new InvalidArgumentError(`The ids are ${IDS.join(', ')}, and any.`);
}

async function probe(origins: string[], flags: EngineFlags, signal: AbortSignal): Promise<Map<string, boolean>> {
  const [{ createCore }, { createUpstream }, { unrecorded }, { download }, { answersOf, probeOrigins }] =
    await Promise.all([
      import('../../base/core/create-core.ts'),
      import('../../net/upstream.ts'),
      import('../../exchange/unrecorded.ts'),
      import('../../traffic/client/download.ts'),
      import('../../features/insights/probe.ts'),
    ]);
  const { dialer } = await createUpstream({
    core: createCore(engineOptionsOf(flags)),
    recorder: unrecorded(),
    download,
  });
  const probes = await probeOrigins(dialer, origins, signal);
  for (const { origin, error } of probes) if (error && !signal.aborted) warn(`${origin} could not be probed. ${error}`);
  return new Map(answersOf(probes));
}

function report(analysis: Analysis, { json, failOn = [] }: AnalyzeFlags): void {
  const { findings, remarks, unprobed, hosts } = analysis;
  process.stdout.write(json ? `${JSON.stringify({ findings, remarks, unprobed, hosts })}\n` : analysisText(analysis));
  const failing = findings.map(({ id }) => id).filter((id) => failOn.includes(id));
  if (failing.length === 0) return;
  warn(`${formatCount(failing.length, 'finding')} matched --fail-on: ${[...new Set(failing)].join(', ')}.`);
  process.exitCode = 1;
}

async function analyze(file: string, flags: AnalyzeFlags): Promise<void> {
  const [{ parseFilter }, { asCapture }, { insightsThread }] = await Promise.all([
    import('../../../src-shared/filter/index.ts'),
    import('../../capture/formats/as-capture.ts'),
    import('../../features/insights/thread.ts'),
  ]);
  const { filter = '' } = flags;
  parseFilter(filter);
  await withFileJobs(async (step, signal) => {
    const { capture, report: imported } = await asCapture(file, step('Reading'));
    warnOfProblems(imported);
    const thread = insightsThread();
    const run = (probed?: Map<string, boolean>) =>
      thread.call('analyze', { path: capture, criteria: { filter }, probed }, { signal });
    try {
      const first = await run();
      const probing = flags.probe && first.unprobed.length > 0;
      report(probing ? await run(await probe(first.unprobed, flags, signal)) : first, flags);
    } finally {
      await thread.close();
    }
  });
}

export function analyzeCommand(): Command {
  const command = new Command('analyze')
    .summary("find what slows a file's traffic down")
    .description('Prints what slows the traffic in a file down, what that costs, and how to fix it.')
    .argument('<file>', 'a capture, a HAR, or a Fiddler or Charles session')
    .option('--filter <expr>', 'look only at the exchanges that match')
    .option('--json', 'print one JSON object')
    .option(
      '--fail-on <id>',
      'exit 1 if there is such a finding; "any" for all (repeatable, or with commas)',
      findingIds,
    )
    .option('--probe', "ask the file's origins whether they speak HTTP/2, with a TLS handshake and no request")
    .addHelpText('after', HELP)
    .action(analyze);
  for (const option of withEngineFlags(new Command()).options) {
    if (PROBE_FLAGS.includes(option.long ?? '')) command.addOption(option);
  }
  return command;
}

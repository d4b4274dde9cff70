import { MAX_REPORTED } from '../../src-shared/api/reports.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import type { RowTarget } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { copyText, toast } from '../ui/index.ts';

const SLOW_MS = 600;
const COPIED = 'a bug report. Secrets are redacted; read it before you share it';

export async function copyBugReport({ capture, ids }: RowTarget): Promise<void> {
  if (ids.length > MAX_REPORTED) throw new Error(`Select at most ${MAX_REPORTED} exchanges for a bug report.`);
  const job = crypto.randomUUID();
  let dismiss: (() => void) | undefined;
  const slow = setTimeout(() => {
    const action = { title: 'Cancel', run: () => engine.call('reports.cancel', { job }) };
    dismiss = toast('Reading the capture for secrets to redact…', { action });
  }, SLOW_MS);
  try {
    const report = await engine.call('reports.markdown', { capture, ids, job });
    const copy = () => copyText(report, COPIED);
    // A browser lets a page write to the clipboard only while it has the focus, and soon after a click.
    await copy().catch(() => toast('The bug report is ready.', { action: { title: 'Copy', run: copy } }));
  } catch (error) {
    if (codeOf(error) !== 'cancelled') throw error;
  } finally {
    clearTimeout(slow);
    dismiss?.();
  }
}

import type { Filter } from '../../../../src-shared/filter/index.ts';
import { asCapture } from '../../../capture/formats/as-capture.ts';
import { storedEntries } from '../../../capture/formats/stored-entries.ts';
import { CaptureReader } from '../../../capture/store/capture-reader.ts';
import type { Plan, Step } from '../../../features/composer/steps.ts';
import { FreshValues } from '../../../features/flows/fresh-values.ts';
import { isStep, planFlow } from '../../../features/flows/plan.ts';
import { recordedStep } from '../../../features/flows/steps.ts';

/** The requests of a capture or an archive: as a flow or, if `exact`, as they were recorded. */
export async function captureSteps(file: string, filter: Filter, exact = false): Promise<Plan> {
  const read = await asCapture(file);
  const reader = CaptureReader.open(read.capture);
  const entries = () => storedEntries(reader, { filter: filter.text });
  function* steps(): Generator<Step> {
    const fresh = exact ? undefined : new FreshValues(planFlow(entries()));
    for (const { exchange, bytes } of entries())
      if (isStep(exchange)) yield recordedStep({ exchange, body: bytes.request }, fresh);
  }
  return {
    steps: steps(),
    problems: read.report?.skipped ? read.report.problems : [],
    close() {
      reader.close();
      read.remove();
    },
  };
}

import { MAX_FLOW_STEPS, TOO_MANY_STEPS } from '../../../src-shared/api/flows.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { type Job, serve } from '../../base/workers/serve.ts';
import { writeHttpFile } from '../../capture/formats/collections/http/write.ts';
import { storedEntries } from '../../capture/formats/stored-entries.ts';
import { type CaptureReader, type Criteria, withReader } from '../../capture/store/capture-reader.ts';
import { trace } from '../../capture/values/trace.ts';
import { flowCollection } from './collection.ts';
import { type Flow, planFlow, withoutLinks } from './plan.ts';

interface Scope {
  path: string;
  criteria: Criteria;
}

function plan(reader: CaptureReader, criteria: Criteria, job: Job): Flow {
  if (reader.count(criteria) > MAX_FLOW_STEPS) throw new UserError(TOO_MANY_STEPS, 'too-large');
  return planFlow(storedEntries(reader, criteria), job.throwIfCancelled);
}

const functions = {
  trace: ({ path, value }: { path: string; value: string }, job: Job) =>
    withReader(path, (reader) => trace(reader, value, job.throwIfCancelled)),
  plan: ({ path, criteria }: Scope, job: Job) => withReader(path, (reader) => plan(reader, criteria, job)),
  collection: ({ path, criteria, cut }: Scope & { cut: string[] }, job: Job) =>
    withReader(path, (reader) => {
      const flow = withoutLinks(plan(reader, criteria, job), cut);
      const collection = flowCollection(storedEntries(reader, { ids: flow.steps.map(({ id }) => id) }), flow);
      return { text: writeHttpFile(collection), notes: collection.notes };
    }),
};

export type FlowsFunctions = typeof functions;

serve(functions);

import { serve } from '../../../base/workers/serve.ts';
import { rewrite } from './rewrite.ts';
import { runScript } from './sandbox.ts';

const functions = { rewrite, runScript };

export type RulesWorker = typeof functions;
serve(functions);

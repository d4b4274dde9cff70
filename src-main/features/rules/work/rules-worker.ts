import { serve } from '../../../base/workers/serve.ts';
import { rewrite } from './rewrite.ts';
import { runScript } from './sandbox.ts';
import { replaceInMessage, testMessage } from './search-message.ts';

const functions = { rewrite, runScript, testMessage, replaceInMessage };

export type RulesWorker = typeof functions;
serve(functions);

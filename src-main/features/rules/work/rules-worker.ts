import { serve } from '../../../base/workers/serve.ts';
import { bodyTexts } from './body-texts.ts';
import { decodeMessage } from './decode-message.ts';
import { rewrite } from './rewrite.ts';
import { runScript } from './sandbox.ts';
import { replaceInMessage, testMessage } from './search-message.ts';

const functions = { rewrite, runScript, testMessage, replaceInMessage, bodyTexts, decodeMessage };

export type RulesWorker = typeof functions;
serve(functions);

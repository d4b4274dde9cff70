import type { ActionOf, ActionType, Typed } from '../../../../src-shared/rules/index.ts';
import { bodyStep } from '../body-step.ts';
import type { Step, StepContext } from '../step.ts';
import { allowCors } from './allow-cors.ts';
import { authenticate } from './authenticate.ts';
import { block } from './block.ts';
import { breakpoint } from './breakpoint.ts';
import { delay } from './delay.ts';
import { delayMessage, dropMessage, pauseMessage, replaceMessage } from './edit-messages.ts';
import { fail } from './fail.ts';
import { mapLocal } from './map-local.ts';
import { mapRemote } from './map-remote.ts';
import { mockEventStream } from './mock-event-stream.ts';
import { mockWebSocket } from './mock-websocket.ts';
import { noCache } from './no-cache.ts';
import { playback } from './playback.ts';
import { respond } from './respond.ts';
import { rewriteUrl } from './rewrite-url.ts';
import { script } from './script.ts';
import { setHeaders } from './set-headers.ts';
import { setQuery } from './set-query.ts';
import { setStatus } from './set-status.ts';
import { throttle } from './throttle.ts';

const STEPS: { [Type in ActionType]: (action: ActionOf<Type>, context: StepContext) => Step } = {
  respond,
  mapLocal,
  playback,
  mockWebSocket,
  mockEventStream,
  fail,
  block,
  mapRemote,
  passThrough: () => ({ endsSearch: true }),
  rewriteUrl,
  setQuery,
  setHeaders,
  setStatus,
  replaceBody: bodyStep,
  editJson: bodyStep,
  noCache,
  allowCors,
  authenticate,
  delay,
  throttle,
  breakpoint,
  script,
  replaceMessage,
  dropMessage,
  delayMessage,
  pauseMessage,
};

export const stepOf = <Type extends ActionType>(action: Typed<Type>, context: StepContext): Step =>
  STEPS[action.type](action, context);

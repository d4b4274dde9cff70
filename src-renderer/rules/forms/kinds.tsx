import {
  ArrowRightFromLine,
  Ban,
  Braces,
  CirclePause,
  Code,
  DatabaseZap,
  FolderOpen,
  Gauge,
  Globe,
  Hash,
  History,
  KeyRound,
  Link,
  ListPlus,
  type LucideIcon,
  MessageSquareDiff,
  MessageSquareDot,
  MessageSquareMore,
  MessageSquareOff,
  MessagesSquare,
  Radio,
  Replace,
  Reply,
  Route,
  Search,
  Timer,
  Unplug,
} from 'lucide-react';
import type { ComponentType } from 'react';
import type { Action, ActionOf, ActionType } from '../../../src-shared/rules/index.ts';
import { groupsOf } from '../../app/groups.ts';
import type { MenuItem } from '../../ui/index.ts';
import { AuthenticateForm } from './authenticate.tsx';
import { BreakpointForm } from './breakpoint.tsx';
import { DelayForm } from './delay.tsx';
import { EditJsonForm } from './edit-json.tsx';
import { DelayMessageForm, MessageChoiceForm, ReplaceMessageForm } from './edit-messages.tsx';
import { FailForm } from './fail.tsx';
import type { FormProps } from './form.ts';
import { MapLocalForm } from './map-local.tsx';
import { MapRemoteForm } from './map-remote.tsx';
import { ReplyFields, StatusFields } from './message-fields.tsx';
import { MockEventStreamForm } from './mock-event-stream.tsx';
import { MockWebSocketForm } from './mock-websocket.tsx';
import { PlaybackForm } from './playback.tsx';
import { ReplaceBodyForm } from './replace-body.tsx';
import { RewriteUrlForm } from './rewrite-url.tsx';
import { ScriptForm, STARTER } from './script.tsx';
import { SetHeadersForm } from './set-headers.tsx';
import { SetQueryForm } from './set-query.tsx';
import { TemplateField } from './stream-fields.tsx';
import { ThrottleForm } from './throttle.tsx';

interface Kind<Type extends ActionType> {
  title: string;
  group: 'Answer' | 'Route' | 'Rewrite' | 'Slow or break' | 'Take over' | 'WebSocket messages';
  icon: LucideIcon;
  /** What a new one starts as. */
  blank: ActionOf<Type>;
  Form?: ComponentType<FormProps<Type>>;
}

/** Every action as the editor offers it, in the order of its menu. */
export const KINDS: { [Type in ActionType]: Kind<Type> } = {
  respond: {
    title: 'Respond',
    group: 'Answer',
    icon: Reply,
    blank: { type: 'respond', status: 200, headers: [] },
    Form: ({ action, ...form }) => (
      <>
        <ReplyFields value={action} {...form} />
        <TemplateField template={action.template} change={form.change} />
      </>
    ),
  },
  mapLocal: {
    title: 'Map local',
    group: 'Answer',
    icon: FolderOpen,
    blank: { type: 'mapLocal', path: '' },
    Form: MapLocalForm,
  },
  playback: {
    title: 'Play back',
    group: 'Answer',
    icon: History,
    blank: { type: 'playback', path: '', ignoreParams: [] },
    Form: PlaybackForm,
  },
  mockWebSocket: {
    title: 'Mock WebSocket',
    group: 'Answer',
    icon: MessagesSquare,
    blank: { type: 'mockWebSocket', greet: [], replies: [{ match: 'ping', send: 'pong' }] },
    Form: MockWebSocketForm,
  },
  mockEventStream: {
    title: 'Mock event stream',
    group: 'Answer',
    icon: Radio,
    blank: { type: 'mockEventStream', headers: [], events: [{ data: '' }] },
    Form: MockEventStreamForm,
  },
  mapRemote: {
    title: 'Map remote',
    group: 'Route',
    icon: Route,
    blank: { type: 'mapRemote', to: '' },
    Form: MapRemoteForm,
  },
  rewriteUrl: {
    title: 'Rewrite URL',
    group: 'Route',
    icon: Link,
    blank: { type: 'rewriteUrl', find: '', replace: '' },
    Form: RewriteUrlForm,
  },
  passThrough: {
    title: 'Pass through',
    group: 'Route',
    icon: ArrowRightFromLine,
    blank: { type: 'passThrough' },
  },
  setQuery: {
    title: 'Query',
    group: 'Rewrite',
    icon: Search,
    blank: { type: 'setQuery', set: [], remove: [] },
    Form: SetQueryForm,
  },
  setHeaders: {
    title: 'Headers',
    group: 'Rewrite',
    icon: ListPlus,
    blank: { type: 'setHeaders', on: 'request', set: [], remove: [] },
    Form: SetHeadersForm,
  },
  setStatus: {
    title: 'Status',
    group: 'Rewrite',
    icon: Hash,
    blank: { type: 'setStatus', status: 500 },
    Form: ({ action, ...form }) => <StatusFields value={action} {...form} />,
  },
  replaceBody: {
    title: 'Body text',
    group: 'Rewrite',
    icon: Replace,
    blank: { type: 'replaceBody', on: 'response', replace: '' },
    Form: ReplaceBodyForm,
  },
  editJson: {
    title: 'JSON fields',
    group: 'Rewrite',
    icon: Braces,
    blank: { type: 'editJson', on: 'response', set: [], remove: [] },
    Form: EditJsonForm,
  },
  noCache: {
    title: 'No cache',
    group: 'Rewrite',
    icon: DatabaseZap,
    blank: { type: 'noCache' },
  },
  allowCors: {
    title: 'Allow CORS',
    group: 'Rewrite',
    icon: Globe,
    blank: { type: 'allowCors' },
  },
  delay: {
    title: 'Delay',
    group: 'Slow or break',
    icon: Timer,
    blank: { type: 'delay', ms: 1000 },
    Form: DelayForm,
  },
  throttle: {
    title: 'Throttle',
    group: 'Slow or break',
    icon: Gauge,
    blank: { type: 'throttle', preset: '3g' },
    Form: ThrottleForm,
  },
  fail: {
    title: 'Fail',
    group: 'Slow or break',
    icon: Unplug,
    blank: { type: 'fail', how: 'reset' },
    Form: FailForm,
  },
  block: {
    title: 'Block',
    group: 'Slow or break',
    icon: Ban,
    blank: { type: 'block' },
  },
  breakpoint: {
    title: 'Breakpoint',
    group: 'Take over',
    icon: CirclePause,
    blank: { type: 'breakpoint', on: 'request' },
    Form: BreakpointForm,
  },
  script: {
    title: 'Script',
    group: 'Take over',
    icon: Code,
    blank: { type: 'script', source: STARTER },
    Form: ScriptForm,
  },
  authenticate: {
    title: 'Authenticate',
    group: 'Take over',
    icon: KeyRound,
    blank: { type: 'authenticate', username: '', password: '' },
    Form: AuthenticateForm,
  },
  replaceMessage: {
    title: 'Replace in messages',
    group: 'WebSocket messages',
    icon: MessageSquareDiff,
    blank: { type: 'replaceMessage', from: 'origin', replace: '' },
    Form: ReplaceMessageForm,
  },
  dropMessage: {
    title: 'Drop messages',
    group: 'WebSocket messages',
    icon: MessageSquareOff,
    blank: { type: 'dropMessage', match: '' },
    Form: MessageChoiceForm,
  },
  delayMessage: {
    title: 'Delay messages',
    group: 'WebSocket messages',
    icon: MessageSquareMore,
    blank: { type: 'delayMessage', match: '', ms: 1000 },
    Form: DelayMessageForm,
  },
  pauseMessage: {
    title: 'Pause on messages',
    group: 'WebSocket messages',
    icon: MessageSquareDot,
    blank: { type: 'pauseMessage', match: '' },
    Form: MessageChoiceForm,
  },
};

export function actionMenu(choose: (action: Action) => void): MenuItem[] {
  return groupsOf(Object.values(KINDS)).flatMap(([heading, kinds]) => [
    { heading },
    ...kinds.map(({ title, icon, blank }) => ({ title, icon, run: () => choose(blank) })),
  ]);
}

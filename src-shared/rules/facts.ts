import { formatBytes, formatCount, formatDuration } from '../quantities.ts';
import type { ActionOf, ActionType, FailureKind, Typed } from './actions.ts';
import type { Search } from './fields.ts';
import { PRESETS, speedOf } from './links.ts';
import { listed, quoted } from './wording.ts';

/** What has to be known of an action without running it. */
export interface ActionFacts {
  /** What it does, as a clause: `answer with 401`. */
  says: string;
  /** It may answer or fail a request with no origin asked. It runs after its rule's other actions. */
  answers?: boolean;
  /** It decides that the request goes to an origin, and which. Strict mode lets such a request pass. */
  routes?: boolean;
  /** It has no use once the response has come. */
  needsRequest?: boolean;
  /** It also works on a tunnel that is not decrypted. */
  tunnels?: boolean;
  /** What it does on this machine, which a rule from elsewhere may do only once the user has agreed. */
  risk?: string;
}

const FAILURE_CLAUSES: Record<FailureKind, string> = {
  reset: 'reset the connection',
  close: 'close the connection without a reply',
  cut: 'close the connection in the middle of the body',
  hang: 'never answer',
  handshake: 'fail the TLS handshake',
};

const replacing = ({ find = '', replace, regex }: Search): string =>
  `replace ${regex ? `/${find}/` : quoted(find)} with ${replace ? quoted(replace) : 'nothing'}`;

function editing({ set, remove }: { set: [string, ...unknown[]][]; remove: string[] }, where: string): string {
  const names = listed(set.map(([name]) => name));
  return `${listed([names && `set ${names}`, remove.length && `remove ${listed(remove)}`]) || 'change nothing'} in ${where}`;
}

function throttling(action: ActionOf<'throttle'>): string {
  const { downKbps, upKbps, latencyMs } = speedOf(action);
  const figures = listed([
    downKbps && `${downKbps} kbit/s down`,
    upKbps && `${upKbps} kbit/s up`,
    latencyMs && `${formatDuration(latencyMs)} of latency`,
  ]);
  return `slow the link to ${action.preset ? `${PRESETS[action.preset].title} (${figures})` : figures}`;
}

/** `WebSocket messages from the client that contain “ping”`. */
function messages({ from, match, regex }: Partial<Omit<ActionOf<'dropMessage'>, 'type'>>): string {
  const picked = match && (regex ? `that match /${match}/` : `that contain ${quoted(match)}`);
  return ['WebSocket messages', from && `from the ${from}`, picked].filter(Boolean).join(' ');
}

function mockingWebSocket({ greet, replies }: ActionOf<'mockWebSocket'>): string {
  const parts = listed([
    greet.length && formatCount(greet.length, 'greeting'),
    replies.length && formatCount(replies.length, 'reply', 'replies'),
  ]);
  return `act as the WebSocket server${parts && `, with ${parts}`}`;
}

function mockingEvents({ events, keepOpen }: ActionOf<'mockEventStream'>): string {
  const ms = events.reduce((sum, { delayMs = 0 }) => sum + delayMs, 0);
  return `stream ${formatCount(events.length, 'event')}${ms ? ` over ${formatDuration(ms)}` : ''}${keepOpen ? ', staying open' : ''}`;
}

const FACTS: { [Type in ActionType]: (action: ActionOf<Type>) => ActionFacts } = {
  respond: ({ status, template }) => ({
    says: `answer with ${status}${template ? ' from a template' : ''}`,
    answers: true,
  }),
  mapLocal: ({ path }) => ({ says: `answer from ${path}`, answers: true, risk: `serves ${path}` }),
  playback: ({ path, timing }) => ({
    says: `play back ${path}${timing ? ' at its recorded pace' : ''}`,
    answers: true,
    risk: `serves what ${path} holds`,
  }),
  mockWebSocket: (action) => ({ says: mockingWebSocket(action), answers: true }),
  mockEventStream: (action) => ({ says: mockingEvents(action), answers: true }),
  fail: ({ how, afterBytes }) => ({
    says:
      how === 'cut' && afterBytes !== undefined
        ? `close the connection after ${formatBytes(afterBytes)} of the body`
        : FAILURE_CLAUSES[how],
    answers: how !== 'cut',
    needsRequest: how === 'handshake',
    tunnels: true,
  }),
  block: () => ({ says: 'block it', answers: true, tunnels: true }),
  mapRemote: ({ to }) => ({ says: `send it to ${to}`, routes: true, needsRequest: true, tunnels: true }),
  passThrough: () => ({ says: 'let it through, past later rules', routes: true, needsRequest: true, tunnels: true }),
  rewriteUrl: (action) => ({ says: `${replacing(action)} in the URL`, routes: true, needsRequest: true }),
  setQuery: (action) => ({ says: editing(action, 'the query'), needsRequest: true }),
  setHeaders: (action) => ({
    says: editing(action, `the ${action.on}’s headers`),
    needsRequest: action.on === 'request',
  }),
  setStatus: ({ status }) => ({ says: `change the status to ${status}` }),
  replaceBody: (action) => ({
    says: action.find ? `${replacing(action)} in the ${action.on}’s body` : `replace the ${action.on}’s body`,
    needsRequest: action.on === 'request',
  }),
  editJson: (action) => ({ says: editing(action, `the ${action.on}’s JSON`), needsRequest: action.on === 'request' }),
  noCache: () => ({ says: 'prevent caching' }),
  allowCors: () => ({ says: 'allow cross-origin use' }),
  authenticate: ({ username }) => ({ says: `answer challenges as ${quoted(username)}`, needsRequest: true }),
  delay: ({ ms, on }) => ({
    says: `delay ${on ? `the ${on}` : 'it'} by ${formatDuration(ms)}`,
    needsRequest: on === 'request',
    tunnels: true,
  }),
  throttle: (action) =>
    action.preset === 'offline'
      ? { says: 'act as if the network were down', answers: true, tunnels: true }
      : { says: throttling(action), tunnels: true },
  breakpoint: ({ on }) => ({
    says: `pause the ${on === 'both' ? 'request and the response' : on}`,
    needsRequest: on !== 'response',
  }),
  script: ({ path }) => ({
    says: path ? `run ${path}` : 'run a script',
    risk: `runs ${path ?? 'a script'}, which can read, change and redirect what it matches`,
  }),
  replaceMessage: ({ from, ...search }) => ({
    says: search.find
      ? `${replacing(search)} in ${messages({ from })}`
      : `replace all ${messages({ from })} with ${quoted(search.replace)}`,
  }),
  dropMessage: (action) => ({ says: `drop ${messages(action)}` }),
  delayMessage: (action) => ({ says: `delay ${messages(action)} by ${formatDuration(action.ms)}` }),
  pauseMessage: (action) => ({ says: `pause ${messages(action)}` }),
};

export const factsOf = <Type extends ActionType>(action: Typed<Type>): ActionFacts => FACTS[action.type](action);

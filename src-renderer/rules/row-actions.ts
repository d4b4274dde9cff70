import { Ban } from 'lucide-react';
import { allOf, filterTerm } from '../../src-shared/filter/index.ts';
import { type Action, type ActionType, isActive } from '../../src-shared/rules/index.ts';
import type { RowAction, RowTarget } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { toast } from '../ui/index.ts';
import { KINDS } from './forms/kinds.tsx';
import { addRule } from './operations.ts';
import { listedRules, show, startRule } from './store.ts';

const isRequest = ({ row }: RowTarget): boolean => row.kind === 'http' || row.kind === 'websocket';
/** A row's URL leaves out a default port, and so does this. */
const hostAndPort = ({ row }: RowTarget): string =>
  /^\w+:\/\/(?:[^/?#]*@)?([^/?#]*:\d+)(?:[/?#]|$)/.exec(row.url)?.[1] ?? row.host;
const sameHost = (target: RowTarget): string => filterTerm('host', '=', hostAndPort(target));
const isConversation = ({ row }: RowTarget): boolean =>
  row.kind === 'websocket' || (row.type === 'sse' && Boolean(row.messageCount));

/** A query often holds a time or a token, so the same call is taken to be its method, host and path. */
function sameCall(target: RowTarget): string {
  const { method, path, operation } = target.row;
  return allOf(
    // A WebSocket opens with GET or with CONNECT, by the version of HTTP.
    target.row.kind === 'websocket' ? '' : filterTerm('method', '=', method),
    sameHost(target),
    filterTerm('path', '=', path.split('?', 1)[0] ?? ''),
    operation ? filterTerm('operation', '=', operation) : '',
  );
}

function starting(
  type: ActionType,
  title: string,
  scope: 'call' | 'host',
  make?: (target: RowTarget) => Promise<Action>,
): RowAction {
  return {
    id: `rules.from.${type}`,
    title,
    submenu: 'Make a rule',
    section: 'rules',
    icon: KINDS[type].icon,
    when: (target) => target.ids.length <= 1 && (isRequest(target) || type === 'throttle' || type === 'fail'),
    async run(target) {
      const match = scope === 'call' && isRequest(target) ? sameCall(target) : sameHost(target);
      startRule({ match, actions: [(await make?.(target)) ?? KINDS[type].blank] });
    },
  };
}

const only = (fits: (target: RowTarget) => boolean, action: RowAction): RowAction => ({
  ...action,
  when: (target) => fits(target) && Boolean(action.when?.(target)),
});

const MESSAGE_RULES = [
  ['replaceMessage', 'Replace in messages…'],
  ['dropMessage', 'Drop messages…'],
  ['delayMessage', 'Delay messages…'],
  ['pauseMessage', 'Pause on messages…'],
] as const;

export const ROW_ACTIONS: RowAction[] = [
  only(
    ({ row }) => row.kind !== 'websocket',
    starting('respond', 'Mock this response…', 'call', async ({ capture, row }) => ({
      type: 'respond',
      ...(await engine.call('rules.replyOf', { capture, id: row.id })),
    })),
  ),
  only(
    isConversation,
    starting('mockWebSocket', 'Mock this conversation…', 'call', ({ capture, row }) =>
      engine.call('rules.conversationOf', { capture, id: row.id }),
    ),
  ),
  ...MESSAGE_RULES.map(([type, title]) => only(({ row }) => row.kind === 'websocket', starting(type, title, 'call'))),
  starting('mapLocal', 'Answer from a file…', 'call'),
  starting('mapRemote', 'Send this host elsewhere…', 'host'),
  starting('replaceBody', 'Rewrite the body…', 'call'),
  starting('breakpoint', 'Set a breakpoint…', 'call'),
  starting('script', 'Run a script…', 'call'),
  starting('throttle', 'Throttle this host…', 'host'),
  starting('fail', 'Make it fail…', 'call'),
  {
    id: 'rules.blockHost',
    title: 'Block this host',
    section: 'host',
    icon: Ban,
    when: ({ ids }) => ids.length <= 1,
    async run(target) {
      const host = hostAndPort(target);
      const name = `Block ${host}`.slice(0, 200);
      const existing = listedRules().find(
        ({ rule }) => rule.name === name && rule.match === sameHost(target) && isActive(rule),
      );
      const id =
        existing?.id ?? (await addRule({ name, enabled: true, match: sameHost(target), actions: [{ type: 'block' }] }));
      toast(`Blocking ${host}.`, { action: { title: 'Show the rule', run: () => show(id) } });
    },
  },
];

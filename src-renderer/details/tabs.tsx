import type { ReactNode } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { choice } from '../app/remembered.ts';
import { ChangesTab, hasChanges } from './changes-tab.tsx';
import { ConnectionTab } from './connection-tab.tsx';
import { MessagesTab } from './messages-tab.tsx';
import { SideTab } from './side-tab.tsx';
import type { Subject } from './subject.ts';
import { TimingTab } from './timing-tab.tsx';

interface DetailsTab {
  id: string;
  title: string;
  applies?(subject: Subject): boolean;
  badge?(subject: Subject): ReactNode;
  render(subject: Subject, raw: boolean, showTab: (id: string) => void): ReactNode;
}

export const chosenTab = choice<string>('details.tab', 'response');
export const rawView = choice<boolean>('details.raw', false);

export const TABS: readonly DetailsTab[] = [
  { id: 'request', title: 'Request', render: (subject, raw) => <SideTab {...subject} side="request" raw={raw} /> },
  {
    id: 'response',
    title: 'Response',
    render: (subject, raw, showTab) => (
      <SideTab {...subject} side="response" raw={raw} onShowMessages={() => showTab('messages')} />
    ),
  },
  {
    id: 'messages',
    title: 'Messages',
    applies: ({ exchange }) => exchange.kind === 'websocket' || Boolean(exchange.messageCount),
    badge: ({ exchange }) => formatCount(exchange.messageCount ?? 0),
    render: (subject) => <MessagesTab {...subject} />,
  },
  { id: 'timing', title: 'Timing', render: (subject) => <TimingTab {...subject} /> },
  {
    id: 'connection',
    title: 'Connection',
    applies: ({ clientConnection, originConnection }) => Boolean(clientConnection ?? originConnection),
    render: (subject) => <ConnectionTab {...subject} />,
  },
  {
    id: 'changes',
    title: 'Changes',
    applies: ({ exchange }) => hasChanges(exchange),
    badge: ({ exchange }) => exchange.changes?.length,
    render: (subject) => <ChangesTab {...subject} />,
  },
];

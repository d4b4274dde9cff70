import { PencilLine, Repeat, RotateCw, Send } from 'lucide-react';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { SNIPPET_FORMATS, SNIPPETS } from '../../src-shared/snippets/index.ts';
import type { Command, InspectorFeature, RowAction, RowTarget } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { importCollection } from './collections/actions.ts';
import { TextDialog } from './collections/text-dialog.tsx';
import { ComposeScreen } from './compose-screen.tsx';
import { askForCommand, PasteDialog } from './paste-dialog.tsx';
import { askToRepeat, RepeatDialog } from './repeat-dialog.tsx';
import { SaveDialog, save, saveAs } from './save-dialog.tsx';
import { cancel, copyAs, replay, send, subjectOf } from './sending.ts';
import { close } from './tab-strip.tsx';
import { currentTab, newTab, openTab } from './tabs.ts';
import { EnvironmentDialog } from './variables/environment-dialog.tsx';

const isRequest = ({ row }: RowTarget): boolean => row.kind === 'http' || row.kind === 'websocket';
const isOneRequest = (target: RowTarget): boolean => isRequest(target) && target.ids.length <= 1;

const rowActions: RowAction[] = [
  {
    id: 'composer.replay',
    title: 'Replay',
    titleFor: ({ ids }) => (ids.length > 1 ? `Replay ${formatCount(ids.length, 'request')}` : 'Replay'),
    icon: RotateCw,
    shortcut: 'R',
    when: isRequest,
    run: replay,
  },
  {
    id: 'composer.edit',
    title: 'Edit and resend',
    icon: PencilLine,
    shortcut: 'E',
    when: isOneRequest,
    run: async ({ capture, row }) => openTab(await engine.call('composer.edit', { capture, id: row.id })),
  },
  {
    id: 'composer.repeat',
    title: 'Repeat…',
    icon: Repeat,
    when: isOneRequest,
    run: ({ capture, row: { id, method, url } }) => askToRepeat({ subject: { capture, id }, method, url }),
  },
  ...SNIPPET_FORMATS.map(
    (format): RowAction => ({
      id: `composer.copy.${format}`,
      title: SNIPPETS[format].title,
      section: 'share',
      submenu: 'Copy as',
      shortcut: format === 'curl' ? 'C' : undefined,
      when: isRequest,
      run: ({ capture, ids }) =>
        copyAs(
          format,
          [...ids].sort((a, b) => a - b).map((id) => ({ capture, id })),
        ),
    }),
  ),
];

function onTab(id: string, title: string, work: (tab: ComposerTab) => unknown, shortcut?: string): Command {
  const run = (): unknown => {
    const tab = currentTab();
    return tab && work(tab);
  };
  return { id: `composer.${id}`, title, group: 'Compose', screen: 'compose', shortcut, run };
}

const commands: Command[] = [
  { id: 'composer.new', title: 'New request', group: 'Compose', shortcut: 'N', alsoKeys: ['Mod+T'], run: newTab },
  { id: 'composer.paste', title: 'Paste a curl command…', group: 'Compose', run: askForCommand },
  { id: 'composer.import', title: 'Import a collection…', group: 'Compose', run: importCollection },
  onTab('send', 'Send the request', send, 'Mod+Enter'),
  onTab('cancel', 'Cancel the request', cancel, 'Mod+.'),
  onTab('save', 'Save the request', save, 'Mod+S'),
  onTab('saveAs', 'Save the request as…', saveAs),
  onTab('repeatDraft', 'Repeat the request…', ({ draft }) => askToRepeat({ ...draft, subject: subjectOf(draft) })),
  onTab('close', 'Close the tab', (tab) => close([tab])),
  ...SNIPPET_FORMATS.map((format) =>
    onTab(`copyDraft.${format}`, `Copy as ${SNIPPETS[format].title}`, ({ draft }) =>
      copyAs(format, [subjectOf(draft)]),
    ),
  ),
];

const feature: InspectorFeature = {
  order: 10,
  screen: { id: 'compose', title: 'Compose', icon: Send, Component: ComposeScreen },
  Overlay: () => (
    <>
      <PasteDialog />
      <RepeatDialog />
      <SaveDialog />
      <TextDialog />
      <EnvironmentDialog />
    </>
  ),
  commands,
  rowActions,
};

export default feature;

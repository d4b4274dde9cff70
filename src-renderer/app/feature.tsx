import { create } from 'zustand';
import { updateSettings } from './engine-state.ts';
import type { Command, InspectorFeature } from './feature.ts';
import { showScreen } from './navigation.ts';
import { Palette } from './palette.tsx';
import { askForPort } from './proxy-status.tsx';
import { screenShortcut } from './rail.tsx';
import { allScreens } from './registry.ts';
import { ShortcutList } from './shortcut-list.tsx';

const useOpen = create<'palette' | 'shortcuts' | undefined>(() => undefined);
const close = () => useOpen.setState(undefined);

function Overlay() {
  const open = useOpen();
  if (open === 'palette') return <Palette onClose={close} />;
  return open === 'shortcuts' && <ShortcutList onClose={close} />;
}

const group = 'General';

const commands: Command[] = [
  { id: 'app.palette', title: 'Command palette', group, shortcut: 'Mod+K', run: () => useOpen.setState('palette') },
  { id: 'app.shortcuts', title: 'Keyboard shortcuts', group, shortcut: '?', run: () => useOpen.setState('shortcuts') },
  { id: 'app.port', title: 'Change the proxy’s port…', group, run: askForPort },
  ...(['light', 'dark', 'system'] as const).map((theme) => ({
    id: `app.theme.${theme}`,
    title: `Use the ${theme} theme`,
    group,
    run: () => updateSettings({ inspector: { theme } }),
  })),
];

const screenCommands = (): Command[] =>
  allScreens().map(({ id, title }) => ({
    id: `screen.${id}`,
    title: `Go to ${title}`,
    group: 'Screens',
    shortcut: screenShortcut(id),
    run: () => showScreen(id),
  }));

export default { order: 1000, commands, commandsNow: screenCommands, Overlay } satisfies InspectorFeature;

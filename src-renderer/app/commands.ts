import { onMenuCommand, showInMenus } from '../engine/desktop.ts';
import { attempt, focusInvalidNumber, matchesShortcut, unlessInFlight } from '../ui/index.ts';
import type { Command } from './feature.ts';
import { showScreen, useNavigation } from './navigation.ts';
import { gather } from './registry.ts';

export const allCommands = (): Command[] =>
  gather((feature) => [...(feature.commandsNow?.() ?? []), ...(feature.commands ?? [])]);

export function availableCommands(): Command[] {
  const { screen } = useNavigation.getState();
  return allCommands().filter((command) => (command.screen ?? screen) === screen && (command.when?.() ?? true));
}

const SUBMIT_KEY = /^Mod\+(S|Enter)$/;

function start({ id, title, shortcut = '', run }: Command): void {
  if (SUBMIT_KEY.test(shortcut) && focusInvalidNumber(document.activeElement)) return;
  attempt(() => unlessInFlight(id, run, title));
}

export function runCommand(id: string): void {
  const command = allCommands().find((one) => one.id === id);
  if (!command || command.when?.() === false) return;
  if (command.screen) showScreen(command.screen);
  start(command);
}

const TEXT_BOX = 'input:not([type=checkbox]), textarea, select, [contenteditable=true], [role=textbox]';
const EDITING_KEY = /^Mod\+(Shift\+)?([ACVXYZ]|Delete|Arrow\w+)$/;
const MODAL = '[role=dialog], [role=menu]';

function onKeyDown(event: KeyboardEvent): void {
  const target = event.target instanceof Element ? event.target : undefined;
  if (event.defaultPrevented || event.isComposing || target?.closest(MODAL)) return;
  const typing = Boolean(target?.closest(TEXT_BOX));
  // Every shortcut heard in a text box has one of these, so that plain typing costs nothing.
  if (typing && !event.ctrlKey && !event.metaKey) return;
  if (matchesShortcut(event, 'Mod+C') && getSelection()?.isCollapsed === false) return;
  const pressed = (keys?: string) => keys && matchesShortcut(event, keys) && !(typing && EDITING_KEY.test(keys));
  const command = availableCommands().find(({ shortcut, alsoKeys = [] }) => [shortcut, ...alsoKeys].some(pressed));
  if (!command) return;
  event.preventDefault();
  if (!event.repeat) start(command);
}

/** Runs commands from their shortcuts and from the desktop menus, until the function that it returns is called. */
export function listenForCommands(): () => void {
  addEventListener('keydown', onKeyDown);
  showInMenus(allCommands());
  // macOS runs a menu's accelerators even while a dialog has the keyboard.
  const stopMenus = onMenuCommand((id) => void (document.activeElement?.closest(MODAL) ?? runCommand(id)));
  return () => {
    removeEventListener('keydown', onKeyDown);
    stopMenus();
  };
}

const isMac = (): boolean => /Mac/.test(navigator.platform);

const MAC_NAMES: Record<string, string> = { Mod: '⌘', Ctrl: '⌃', Alt: '⌥', Shift: '⇧', Enter: '↩', Delete: '⌫' };
const NAMES: Record<string, string> = {
  Mod: 'Ctrl',
  Escape: 'Esc',
  ArrowUp: '↑',
  ArrowDown: '↓',
  ArrowLeft: '←',
  ArrowRight: '→',
};

/** `Mod+Shift+K` as this platform writes it. */
export function formatShortcut(shortcut: string): string {
  const keys = shortcut.split('+').map((key) => (isMac() ? MAC_NAMES[key] : undefined) ?? NAMES[key] ?? key);
  return keys.join(isMac() ? '' : '+');
}

/** Whether Command is held on macOS, or Control elsewhere. */
export const holdsMod = (event: Pick<MouseEvent, 'ctrlKey' | 'metaKey'>): boolean =>
  isMac() ? event.metaKey : event.ctrlKey;

export type KeyPress = Pick<KeyboardEvent, 'key' | 'code' | 'ctrlKey' | 'metaKey' | 'altKey' | 'shiftKey'>;

export function matchesShortcut(event: KeyPress, shortcut: string): boolean {
  const parts = shortcut.split('+');
  const key = parts.pop() ?? '';
  const mod = parts.includes('Mod');
  if (event.metaKey !== (mod && isMac()) || event.altKey !== parts.includes('Alt')) return false;
  if (event.ctrlKey !== (parts.includes('Ctrl') || (mod && !isMac()))) return false;
  // Which punctuation needs Shift depends on the layout.
  if (/^\W$/.test(key)) return event.key === key;
  if (event.shiftKey !== parts.includes('Shift')) return false;
  if (key === 'Delete' && event.key === 'Backspace') return true;
  if (key === 'Space') return event.key === ' ';
  // With Option held, or on a layout that is not Latin, only the key's position names it.
  const pressed = /^[a-z\d]+$/i.test(event.key) ? event.key : event.code.replace(/^(Key|Digit)/, '');
  return pressed.toLowerCase() === key.toLowerCase();
}

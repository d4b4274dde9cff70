import { ChevronDown, FileText, History, Radio } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { CaptureInfo, RecentCapture } from '../../src-shared/api/captures.ts';
import { formatBytes } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { showSettings } from '../app/navigation.ts';
import { useCall } from '../app/use-call.tsx';
import { showCapture } from '../traffic/store.ts';
import { Button, Menu, type MenuItem } from '../ui/index.ts';
import { OPENING_COMMANDS, SHOWN_COMMANDS } from './commands.ts';
import styles from './files.module.css';
import { openFile } from './open-file.ts';
import { useShownCapture } from './store.ts';

const MOST_RECENT = 10;

const titleOf = ({ id, saved, readOnly, name }: CaptureInfo): string =>
  id === 'live' && !saved && !readOnly ? 'Live capture' : name;

function recentItems(recent: RecentCapture[]): MenuItem[] {
  if (recent.length === 0) return [{ title: 'No other captures', disabled: true, run: () => {} }];
  return [
    ...recent.slice(0, MOST_RECENT).map(({ name, path, bytes }) => ({
      title: name,
      detail: formatBytes(bytes),
      run: () => openFile(name, path),
    })),
    'separator',
    { title: 'All captures…', run: () => showSettings('captures') },
  ];
}

export function CaptureSwitcher(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const open = useCaptures((state) => state?.open);
  const shown = useShownCapture();
  const recent = useCall('captures.recent', undefined, { skip: !isOpen }).data ?? [];
  if (!open || !shown) return null;
  const items: MenuItem[] = [
    ...open.map((capture) => ({
      title: titleOf(capture),
      detail: capture.readOnly ? 'Read-only' : capture.id === 'live' && capture.saved ? 'Live' : undefined,
      checked: capture.id === shown.id,
      run: () => showCapture(capture.id),
    })),
    'separator',
    ...OPENING_COMMANDS,
    {
      title: 'Open recent',
      icon: History,
      items: recentItems(recent.filter(({ path }) => !open.some((capture) => capture.path === path))),
    },
    'separator',
    ...SHOWN_COMMANDS.filter(({ when }) => when?.() ?? true),
  ];
  const label = titleOf(shown);
  return (
    <Menu items={items} onOpenChange={setOpen}>
      <Button
        variant="ghost"
        icon={shown.id === 'live' ? Radio : FileText}
        className={styles.switcher}
        aria-label={`Capture: ${label}`}
        title={shown.path}
      >
        <span className="truncate">{label}</span>
        <ChevronDown aria-hidden />
      </Button>
    </Menu>
  );
}

import { Download, FilePlus2, FolderOpen, type LucideIcon, Pencil, Save, Trash2, X } from 'lucide-react';
import type { CaptureInfo } from '../../src-shared/api/captures.ts';
import type { Command } from '../app/feature.ts';
import {
  closeCapture,
  deleteCapture,
  newCapture,
  renameCapture,
  saveCaptureAs,
  startExport,
} from './capture-actions.ts';
import { chooseAndOpen } from './open-file.ts';
import { shownCapture } from './store.ts';

export type CaptureCommand = Command & { icon: LucideIcon; danger?: boolean };

const onShown = (act: (capture: CaptureInfo) => unknown) => (): unknown => {
  const capture = shownCapture();
  return capture && act(capture);
};

const group = 'Capture';

export const OPENING_COMMANDS: CaptureCommand[] = [
  { id: 'capture.new', group, title: 'New capture', icon: FilePlus2, run: newCapture },
  { id: 'capture.open', group, title: 'Open or import…', icon: FolderOpen, shortcut: 'Mod+O', run: chooseAndOpen },
];

/** These act on the capture that is shown. */
export const SHOWN_COMMANDS: CaptureCommand[] = [
  { id: 'capture.rename', group, title: 'Rename capture…', icon: Pencil, run: onShown(renameCapture) },
  {
    id: 'capture.saveAs',
    group,
    title: 'Save capture as…',
    icon: Save,
    shortcut: 'Mod+Shift+S',
    run: onShown(saveCaptureAs),
  },
  { id: 'capture.export', group, title: 'Export…', icon: Download, shortcut: 'Mod+Shift+E', run: () => startExport() },
  {
    id: 'capture.close',
    group,
    title: 'Close capture',
    icon: X,
    when: () => shownCapture()?.id !== 'live',
    run: onShown(({ id }) => id !== 'live' && closeCapture(id)),
  },
  { id: 'capture.delete', group, title: 'Delete capture…', icon: Trash2, danger: true, run: onShown(deleteCapture) },
];

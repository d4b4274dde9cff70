import { Download } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { CaptureBanners } from './banners.tsx';
import { startExport } from './capture-actions.ts';
import { OPENING_COMMANDS, SHOWN_COMMANDS } from './commands.ts';
import { FilesOverlay } from './overlay.tsx';
import { CaptureSettings } from './settings.tsx';
import { CaptureSwitcher } from './switcher.tsx';

export default {
  order: 60,
  commands: [...OPENING_COMMANDS, ...SHOWN_COMMANDS],
  rowActions: [{ id: 'export', title: 'Export…', icon: Download, run: ({ ids }) => startExport(ids, true) }],
  settings: [{ id: 'captures', title: 'Captures', Component: CaptureSettings }],
  TopBar: CaptureSwitcher,
  Banner: CaptureBanners,
  Overlay: FilesOverlay,
} satisfies InspectorFeature;

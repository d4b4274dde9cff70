import { Download, EyeOff } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { CaptureBanners } from './banners.tsx';
import { startExport } from './capture-actions.ts';
import { OPENING_COMMANDS, SHOWN_COMMANDS } from './commands.ts';
import { NeverRecordCount, neverRecordHost } from './never-record.tsx';
import { FilesOverlay } from './overlay.tsx';
import { CaptureSettings } from './settings.tsx';
import { CaptureSwitcher } from './switcher.tsx';

export default {
  order: 60,
  commands: [...OPENING_COMMANDS, ...SHOWN_COMMANDS],
  rowActions: [
    { id: 'export', title: 'Export…', section: 'share', icon: Download, run: ({ ids }) => startExport(ids, true) },
    {
      id: 'neverRecord',
      title: 'Never record this host',
      section: 'host',
      icon: EyeOff,
      when: ({ row }) => row.source === 'proxy' && row.host !== '',
      run: ({ row }) => neverRecordHost(row.host),
    },
  ],
  settings: [{ id: 'captures', title: 'Captures', Component: CaptureSettings }],
  TopBar: () => (
    <>
      <CaptureSwitcher />
      <NeverRecordCount />
    </>
  ),
  Banner: CaptureBanners,
  Overlay: FilesOverlay,
} satisfies InspectorFeature;

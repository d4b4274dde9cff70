import { Settings } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { showSettings } from '../app/navigation.ts';
import { gather } from '../app/registry.ts';
import { AppearanceSettings } from './appearance-settings.tsx';
import { SettingsScreen } from './settings-screen.tsx';

export default {
  order: 900,
  screen: { id: 'settings', title: 'Settings', icon: Settings, Component: SettingsScreen },
  settings: [{ id: 'appearance', title: 'Appearance', Component: AppearanceSettings }],
  commandsNow: () =>
    gather((feature) => feature.settings).map(({ id, title }) => ({
      id: `settings.${id}`,
      title: `${title} settings`,
      group: 'Settings',
      run: () => showSettings(id),
    })),
} satisfies InspectorFeature;

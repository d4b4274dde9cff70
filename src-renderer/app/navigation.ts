import { create } from 'zustand';
import { createJSONStorage, persist } from 'zustand/middleware';
import type { ScreenId } from './feature.ts';

interface Navigation {
  screen: ScreenId;
  settingsSection?: string;
}

/** The current screen. It survives a reload of the window, but each run starts on Traffic. */
export const useNavigation = create<Navigation>()(
  persist((): Navigation => ({ screen: 'traffic' }), {
    name: 'tapline.navigation',
    storage: createJSONStorage(() => sessionStorage),
  }),
);

export function showScreen(screen: ScreenId): void {
  useNavigation.setState({ screen });
}

/** Opens Settings at the `SettingsSection` with this id. */
export function showSettings(section: string): void {
  useNavigation.setState({ screen: 'settings', settingsSection: section });
}

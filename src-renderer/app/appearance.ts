import { currentSettings, useLoadedSettings } from './engine-state.ts';

/** Keeps `data-theme` on the root in step with the setting and the system. */
export function followAppearance(): void {
  const systemDark = matchMedia('(prefers-color-scheme: dark)');
  function apply(): void {
    const { theme } = currentSettings().inspector;
    document.documentElement.dataset.theme = theme !== 'system' ? theme : systemDark.matches ? 'dark' : 'light';
  }
  systemDark.addEventListener('change', apply);
  useLoadedSettings.subscribe(apply);
  apply();
}

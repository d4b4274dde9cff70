import { create, type StoreApi, type UseBoundStore } from 'zustand';
import { type Settings, type SettingsPatch, settingsSchema } from '../../src-shared/settings/index.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { reportFailure } from '../ui/toasts.tsx';

/** A store that holds a piece of the engine's state: fetched now and at each reconnection, and replaced by its event. */
export function mirror<State>(
  fetch: () => Promise<State>,
  listen?: (replace: (state: State) => void) => unknown,
): UseBoundStore<StoreApi<State | undefined>> {
  const store = create<State | undefined>(() => undefined);
  const replace = (state: State) => store.setState(state, true);
  const refresh = () => fetch().then(replace, (error) => codeOf(error) === 'disconnected' || reportFailure(error));
  listen?.(replace);
  onReconnect(refresh);
  refresh();
  return store;
}

export const useAppInfo = mirror(() => engine.call('app.info'));

export const useProxyState = mirror(
  () => engine.call('proxy.state'),
  (replace) => engine.on('proxy.changed', replace),
);

export const useCaptures = mirror(
  () => engine.call('captures.state'),
  (replace) => engine.on('captures.changed', replace),
);

export const useLoadedSettings = mirror(
  () => engine.call('settings.get'),
  (replace) => engine.on('settings.changed', replace),
);

const DEFAULTS = settingsSchema.parse({});

export const currentSettings = (): Settings => useLoadedSettings.getState() ?? DEFAULTS;

/** One section of the settings: `useSettings('proxy').port`. */
export function useSettings<Section extends keyof Settings>(section: Section): Settings[Section] {
  return useLoadedSettings((settings) => (settings ?? DEFAULTS)[section]);
}

/** Shows the change at once and saves it. If the engine refuses, puts the old value back and throws. */
export async function updateSettings(patch: SettingsPatch): Promise<void> {
  const merged: Record<string, object> = { ...currentSettings() };
  for (const [section, fields] of Object.entries(patch)) merged[section] = { ...merged[section], ...fields };
  const before = useLoadedSettings.getState();
  const hoped = settingsSchema.safeParse(merged).data ?? before;
  useLoadedSettings.setState(hoped, true);
  try {
    await engine.call('settings.update', patch);
  } catch (error) {
    if (useLoadedSettings.getState() === hoped) useLoadedSettings.setState(before, true);
    throw error;
  }
}

import { useCallback, useMemo } from 'react';
import type { ZodType } from 'zod';
import { create } from 'zustand';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { currentSettings, useLoadedSettings } from './engine-state.ts';
import { oneAtATime } from './one-at-a-time.ts';

// Kept in the settings and not in the page's storage, which a browser ties to a port that can change between runs.
const useValues = create<Record<string, unknown>>(() => ({}));
/** What was chosen in this window and has not been saved yet. */
const unsaved = new Map<string, unknown>();
/** The keys that follow what other windows choose. The rest, such as the open tab, are read only at the start. */
const sharedKeys = new Set<string>();

useLoadedSettings.subscribe((settings, before) => {
  const stored = Object.entries(settings?.inspector.remembered ?? {});
  const taken = stored.filter(([key]) => !unsaved.has(key) && (!before || sharedKeys.has(key)));
  if (taken.length > 0) useValues.setState(Object.fromEntries(taken));
});

const save = oneAtATime(async () => {
  const sent = [...unsaved];
  if (sent.length === 0) return;
  const remembered = { ...currentSettings().inspector.remembered, ...Object.fromEntries(sent) };
  try {
    await engine.call('settings.update', { inspector: { remembered } });
    for (const [key, value] of sent) if (unsaved.get(key) === value) unsaved.delete(key);
  } catch {
    // A choice that could not be saved goes with the next one, or on reconnecting.
  }
}, 100);
onReconnect(save);

const isLike = <T>(value: unknown, example: T): value is T =>
  value !== null && typeof value === typeof example && Array.isArray(value) === Array.isArray(example);

function checked<T>(value: unknown, fallback: T, schema?: ZodType<T>): T {
  if (schema) return schema.safeParse(value).data ?? fallback;
  return isLike(value, fallback) ? value : fallback;
}

function remember(key: string, value: unknown): void {
  unsaved.set(key, value);
  useValues.setState({ [key]: value });
  save();
}

/**
 * Like `useState`, but shared by every user of the key and kept across restarts. The key is dotted, as `details.tab`.
 * Give a schema for anything but a number, a boolean or free text.
 */
export function useRemembered<T>(key: string, fallback: T, schema?: ZodType<T>): [T, (value: T) => void] {
  const stored = useValues((values) => values[key]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a fallback or schema written inline must not make a new value.
  const value = useMemo(() => checked(stored, fallback, schema), [stored, key]);
  return [value, useCallback((next) => remember(key, next), [key])];
}

export interface Choice<T> {
  use(): T;
  get(): T;
  set(value: T): void;
}

/** A remembered value that commands need as well as components. */
export function choice<T>(key: string, fallback: T, schema?: ZodType<T>): Choice<T> {
  return {
    use: () => useRemembered(key, fallback, schema)[0],
    get: () => checked(useValues.getState()[key], fallback, schema),
    set: (value) => remember(key, value),
  };
}

/** A `choice` that every window sees change, for a list that one window must not overwrite with an older copy. */
export function sharedChoice<T>(key: string, fallback: T, schema?: ZodType<T>): Choice<T> {
  sharedKeys.add(key);
  return choice(key, fallback, schema);
}

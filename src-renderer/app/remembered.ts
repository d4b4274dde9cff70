import { useCallback, useMemo } from 'react';
import type { ZodType } from 'zod';
import { create } from 'zustand';
import { engine } from '../engine/engine.ts';
import { currentSettings, useLoadedSettings } from './engine-state.ts';
import { oneAtATime } from './one-at-a-time.ts';

// Kept in the settings and not in the page's storage, which a browser ties to a port that can change between runs.
const useValues = create<Record<string, unknown>>(() => ({}));
const chosenHere: Record<string, unknown> = {};

const stopWaiting = useLoadedSettings.subscribe((settings) => {
  if (!settings) return;
  stopWaiting();
  useValues.setState({ ...settings.inspector.remembered, ...chosenHere });
});

const save = oneAtATime(async () => {
  const remembered = { ...currentSettings().inspector.remembered, ...chosenHere };
  // A choice that could not be saved goes with the next one, and is not worth an interruption.
  await engine.call('settings.update', { inspector: { remembered } }).catch(() => {});
}, 100);

const isLike = <T>(value: unknown, example: T): value is T =>
  value !== null && typeof value === typeof example && Array.isArray(value) === Array.isArray(example);

function checked<T>(value: unknown, fallback: T, schema?: ZodType<T>): T {
  if (schema) return schema.safeParse(value).data ?? fallback;
  return isLike(value, fallback) ? value : fallback;
}

function remember(key: string, value: unknown): void {
  chosenHere[key] = value;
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

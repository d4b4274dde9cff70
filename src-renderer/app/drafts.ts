import { useCallback } from 'react';
import { create, type StoreApi, type UseBoundStore } from 'zustand';
import { toast } from '../ui/index.ts';

const BYTES = '$bytes';

function encode(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (!(original instanceof Uint8Array)) return value;
  return { [BYTES]: btoa(Array.from(original, (byte) => String.fromCharCode(byte)).join('')) };
}

function decode(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !(BYTES in value)) return value;
  return Uint8Array.from(atob(String(value[BYTES])), (character) => character.charCodeAt(0));
}

/**
 * A zustand store for unsaved work, which survives a reload of the window. Each browser tab has its own, so two tabs
 * never overwrite each other. The state is JSON, and may hold `Uint8Array`s. Keep passwords out of it.
 */
export function draftStore<State extends object>(name: string, initial: State): UseBoundStore<StoreApi<State>> {
  const key = `tapline.drafts.1.${name}`;
  const store = create<State>(() => ({ ...initial, ...JSON.parse(sessionStorage.getItem(key) ?? '{}', decode) }));
  let timer: ReturnType<typeof setTimeout> | undefined;
  let warned = false;
  function save(): void {
    if (timer === undefined) return;
    clearTimeout(timer);
    timer = undefined;
    try {
      sessionStorage.setItem(key, JSON.stringify(store.getState(), encode));
      warned = false;
    } catch {
      sessionStorage.removeItem(key);
      if (!warned) toast('These unsaved edits are too large to survive a reload of the window.', { tone: 'warning' });
      warned = true;
    }
  }
  store.subscribe(() => {
    timer ??= setTimeout(save, 500);
  });
  addEventListener('pagehide', save);
  return store;
}

const useDrafts = draftStore<Record<string, unknown>>('fields', {});

/** Like `useState`, but the value survives unmounting and a reload. Set it to `undefined` once it is saved or dropped. */
export function useDraft<T>(key: string): [T | undefined, (value: T | undefined) => void] {
  const value = useDrafts((drafts) => drafts[key]) as T | undefined;
  return [value, useCallback((next) => useDrafts.setState({ [key]: next }), [key])];
}

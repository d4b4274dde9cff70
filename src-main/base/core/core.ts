import type { Notice } from '../../../src-shared/api/app.ts';
import type { Call, Handlers } from '../../../src-shared/api/call.ts';
import type { EventName, Events } from '../../../src-shared/api/index.ts';
import type { Settings, SettingsPatch } from '../../../src-shared/settings/index.ts';
import type { EngineOptions } from './options.ts';

/** The settings, events and notices that all parts of the engine share. */
export interface Core {
  readonly options: EngineOptions;
  /** The saved settings now. The object is replaced on change, and `settings.changed` is announced. */
  readonly settings: Settings;
  updateSettings(patch: SettingsPatch): Settings;
  emit<Name extends EventName>(name: Name, event: Events[Name]): void;
  on<Name extends EventName>(name: Name, listener: (event: Events[Name]) => void): () => void;
  /** Tells the user, in the inspector and through `options.log`. */
  notify(level: Notice['level'], message: string): void;
  /** Whether an inspector is connected, and so whether a prompt can be answered. */
  readonly attended: boolean;
  /** Calls back whenever the last inspector leaves, until the function that it returns is called. */
  onUnattended(listener: () => void): () => void;
  /** Ports of the engine's API, which no proxied request may reach. */
  readonly apiPorts: Set<number>;
}

/** A part of the engine that implements a group of calls. */
export interface Feature<Calls extends Record<string, Call>> {
  handlers: Handlers<Calls>;
  close?(): void | Promise<void>;
}

import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { version } from '../../../package.json';
import type { appApi, Notice } from '../../../src-shared/api/app.ts';
import type { EventName, Events } from '../../../src-shared/api/index.ts';
import { describeIssues } from '../../../src-shared/schema-issues.ts';
import { type Settings, type SettingsPatch, settingsSchema } from '../../../src-shared/settings/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { makePrivateFolder } from '../files/atomic.ts';
import { fileError } from '../files/file-error.ts';
import { withoutTemporaryPaths } from '../files/temporary-folder.ts';
import { type Format, VersionedFile } from '../files/versioned-file.ts';
import type { Core, Feature } from './core.ts';
import type { EngineOptions } from './options.ts';

const SETTINGS: Format<Settings> = { name: 'settings', schema: settingsSchema, migrations: [] };
const MAX_WAITING_NOTICES = 20;

/** `Core`, plus the members that only the engine and its hosts use. */
export interface HostedCore extends Core, Feature<typeof appApi> {
  /** Hears every event, as a transport must. */
  onAny(listener: (name: EventName, event: Events[EventName]) => void): () => void;
  /** Counts an inspector as connected until the function that it returns is called. */
  attend(): () => void;
}

function patched(settings: Settings, patch: SettingsPatch): Settings {
  const merged: Record<string, object> = { ...settings };
  for (const [section, fields] of Object.entries(patch)) {
    if (!Object.hasOwn(settings, section)) throw new UserError(`There is no settings section named "${section}".`);
    merged[section] = { ...merged[section], ...fields };
  }
  const checked = settingsSchema.safeParse(merged);
  if (!checked.success) throw new UserError(`That setting cannot be used: ${describeIssues(checked.error)}.`);
  return checked.data;
}

export function createCore(options: EngineOptions): HostedCore {
  try {
    makePrivateFolder(options.dataDir);
  } catch (error) {
    throw fileError('create the data folder', options.dataDir, error);
  }
  const emitter = new EventEmitter().setMaxListeners(0);
  const inspectors = new Set<object>();
  const waiting: Notice[] = [];

  const listen: (name: string, listener: Parameters<EventEmitter['on']>[1]) => () => void = (name, listener) => {
    emitter.on(name, listener);
    return () => void emitter.off(name, listener);
  };
  const emit: Core['emit'] = (name, event) => {
    emitter.emit(name, event);
    emitter.emit('*', name, event);
  };
  const notify: Core['notify'] = (level, text) => {
    const message = withoutTemporaryPaths(text);
    options.log?.(message);
    if (inspectors.size === 0 && waiting.push({ level, message }) > MAX_WAITING_NOTICES) waiting.shift();
    emit('app.notice', { level, message });
  };
  const file = new VersionedFile(join(options.dataDir, 'settings.json'), SETTINGS, (message) =>
    notify('warning', message),
  );
  const updateSettings: Core['updateSettings'] = (patch) => {
    file.save(patched(file.value, patch));
    emit('settings.changed', file.value);
    return file.value;
  };

  return {
    options,
    apiPorts: new Set(),
    get settings() {
      return file.value;
    },
    get attended() {
      return inspectors.size > 0;
    },
    updateSettings,
    emit,
    notify,
    on: listen,
    onAny: (listener) => listen('*', listener),
    onUnattended: (listener) => listen('unattended', listener),
    attend() {
      const inspector = {};
      inspectors.add(inspector);
      return () => {
        if (inspectors.delete(inspector) && inspectors.size === 0) emitter.emit('unattended');
      };
    },
    handlers: {
      'app.info': () => ({ version, platform: process.platform, dataDir: options.dataDir }),
      'app.notices': () => waiting.splice(0),
      'settings.get': () => file.value,
      'settings.update': updateSettings,
    },
  };
}

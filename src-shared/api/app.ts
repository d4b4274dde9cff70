import { z } from 'zod';
import type { Settings, SettingsPatch } from '../settings/index.ts';
import { call } from './call.ts';

/** Something that the user should know and that no call was waiting to hear. */
export interface Notice {
  level: 'info' | 'warning' | 'error';
  message: string;
}

const patch = z.record(z.string(), z.record(z.string(), z.unknown()));

export const appApi = {
  'app.info': call(z.void()).returns<{ version: string; platform: string; dataDir: string }>(),
  /** Takes the notices that were raised while no inspector was there to show them. */
  'app.notices': call(z.void()).returns<Notice[]>(),
  'settings.get': call(z.void()).returns<Settings>(),
  'settings.update': call(patch as z.ZodType<SettingsPatch, SettingsPatch>).returns<Settings>(),
};

export interface AppEvents {
  'app.notice': Notice;
  'settings.changed': Settings;
}

import { z } from 'zod';
import { agentsSettings } from './agents.ts';
import { capturesSettings } from './captures.ts';
import { clientSettings } from './client.ts';
import { devicesSettings } from './devices.ts';
import { inspectorSettings } from './inspector.ts';
import { proxySettings } from './proxy.ts';
import { vpnSettings } from './vpn.ts';

/** Every field has a default, so a file from before the field was added still opens. */
export const settingsSchema = z.object({
  proxy: proxySettings.prefault({}),
  agents: agentsSettings.prefault({}),
  captures: capturesSettings.prefault({}),
  client: clientSettings.prefault({}),
  devices: devicesSettings.prefault({}),
  inspector: inspectorSettings.prefault({}),
  vpn: vpnSettings.prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;

/** The fields to replace, by section. */
export type SettingsPatch = { [Section in keyof Settings]?: Partial<Settings[Section]> };

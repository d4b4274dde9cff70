/** A network link. A kilobit is 1,000 bits, and the latency is that of a round trip. */
export interface LinkSpeed {
  downKbps?: number;
  upKbps?: number;
  latencyMs?: number;
}

export const PRESET_NAMES = ['2g', '3g', '4g', 'offline'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export const PRESETS: Record<PresetName, LinkSpeed & { title: string }> = {
  '2g': { title: '2G', downKbps: 240, upKbps: 200, latencyMs: 800 },
  '3g': { title: '3G', downKbps: 1600, upKbps: 750, latencyMs: 300 },
  '4g': { title: '4G', downKbps: 12_000, upKbps: 6000, latencyMs: 70 },
  offline: { title: 'Offline' },
};

/** A preset's figures, except where others are given. */
export function speedOf({ preset, downKbps, upKbps, latencyMs }: LinkSpeed & { preset?: PresetName }): LinkSpeed {
  const base = preset && PRESETS[preset];
  return {
    downKbps: downKbps ?? base?.downKbps,
    upKbps: upKbps ?? base?.upKbps,
    latencyMs: latencyMs ?? base?.latencyMs,
  };
}

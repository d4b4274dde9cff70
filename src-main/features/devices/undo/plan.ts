import { z } from 'zod';
import type { Command } from '../programs.ts';

const command = z.tuple([z.string()], z.string()).readonly();

/** How to put back one setting. */
export const restoration = z.object({
  /** The setting is still Tapline's while this command prints this text. If not, someone has changed it: it is left. */
  ours: z.object({ command, prints: z.string() }).optional(),
  commands: z.array(command),
});
export type Restoration = z.output<typeof restoration>;

/** A change outside Tapline, worked out from the settings as they are and not yet made. */
export interface Plan {
  /** What will have been changed, as it reads in a list. */
  title: string;
  /** The commands that `ours` looks for come first, so that a crash among them is undone too. */
  apply: Command[];
  restore: Restoration[];
}

/** Settings that name the proxy itself, left by a run that could not tidy up, must not be restored. */
export function isOurs(host: string, port: number | string, ourPort: number): boolean {
  return Number(port) === ourPort && /^(127\.[\d.]+|localhost|\[?::1\]?)$/i.test(host);
}

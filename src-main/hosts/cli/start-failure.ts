import { dirname, join } from 'node:path';
import { shWord } from '../../features/devices/quoting.ts';

/** Why there is no window, and what would bring it. */
export interface Obstacle {
  obstacle: string;
  fix?: string;
}

/** Chromium's words where it may not make user namespaces, as under Ubuntu's AppArmor policy, and its helper is not setuid. */
const NO_SANDBOX = /SUID sandbox helper|No usable sandbox/;
const MISSING_LIBRARY = /error while loading shared libraries: ([^:\s]+)/;

/** Explains an Electron that ended before Tapline's code ran, from the lines that it printed or else from how it ended. */
export function explainStartFailure(binary: string, lines: readonly string[], ending: string): Obstacle {
  const said = lines.join('\n');
  if (NO_SANDBOX.test(said)) {
    const helper = shWord(join(dirname(binary), 'chrome-sandbox'));
    return {
      obstacle:
        "Electron could not start (this system lets Chromium's sandbox start only from a helper that root owns)",
      fix: `To get the window, run this once: sudo chown root ${helper} && sudo chmod 4755 ${helper}`,
    };
  }
  const library = MISSING_LIBRARY.exec(said)?.[1];
  if (library) {
    return {
      obstacle: `Electron could not start (${library} is missing)`,
      fix: 'To get the window, install the package that holds it.',
    };
  }
  return { obstacle: `Electron could not start (${lines.at(-1) ?? ending})` };
}

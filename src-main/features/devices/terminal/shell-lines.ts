import type { Shell } from '../../../../src-shared/api/devices.ts';
import { powerShellString, shWord } from '../quoting.ts';
import type { Variables } from './variables.ts';

interface Syntax {
  set(name: string, value: string): string;
  unset(name: string): string;
}

const SYNTAX: Record<Shell, Syntax> = {
  sh: { set: (name, value) => `export ${name}=${shWord(value)}`, unset: (name) => `unset ${name}` },
  fish: {
    set: (name, value) => `set -gx ${name} '${value.replace(/['\\]/g, '\\$&')}'`,
    unset: (name) => `set -e ${name}`,
  },
  powershell: {
    set: (name, value) => `$env:${name} = ${powerShellString(value)}`,
    unset: (name) => `$env:${name} = $null`,
  },
  cmd: {
    set: (name, value) => `set ${name}=${value.replace(/["%&|<>^]/g, '^$&')}`,
    unset: (name) => `set ${name}=`,
  },
};

/** The lines that set these variables when pasted into a shell. */
export function shellLines(shell: Shell, variables: Variables): string {
  const { set, unset } = SYNTAX[shell];
  return Object.entries(variables)
    .map(([name, value]) => (value === undefined ? unset(name) : set(name, value)))
    .join('\n');
}

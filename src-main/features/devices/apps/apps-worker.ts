import { serve } from '../../../base/workers/serve.ts';
import { linuxOwners, lsofOwners, type Owners, outputOf, type PortPair, windowsOwners } from './socket-owners.ts';

/** The processes that connected last, which are the likeliest to connect again. */
let recent: number[] = [];

function find(pairs: PortPair[]): Owners {
  if (process.platform === 'linux') return linuxOwners(pairs, recent);
  return (process.platform === 'win32' ? windowsOwners : lsofOwners)(pairs, outputOf);
}

const functions = {
  owners(pairs: PortPair[]): Owners {
    const owners = find(pairs);
    recent = [...new Set([...owners.flatMap((owner) => owner?.pid ?? []), ...recent])].slice(0, 4);
    return owners;
  },
};

export type AppsFunctions = typeof functions;

serve(functions);

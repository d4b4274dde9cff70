import dns from 'node:dns';
import { readFile } from 'node:fs/promises';
import { isIP, type LookupFunction } from 'node:net';

/** libuv runs no more `getaddrinfo` calls at once than this, and one cannot be cancelled. */
const SYSTEM_SLOTS = 2;
/** How long a name waits for a slot before it is also looked up without one. */
const QUEUED_MS = 300;
const HOSTS_FILE =
  process.platform === 'win32' ? `${process.env.SystemRoot}\\System32\\drivers\\etc\\hosts` : '/etc/hosts';

/** The lookups that the system has yet to answer, oldest first. */
const pending = new Map<string, Promise<string[]>>();

/** A name's addresses, from a function with the signature of `dns.lookup`. */
export function lookUpWith(lookup: LookupFunction, host: string): Promise<string[]> {
  return new Promise((resolve, reject) => {
    lookup(host, { all: true }, (error, found) => {
      if (error || !found?.length) reject(error);
      else resolve(typeof found === 'string' ? [found] : found.map(({ address }) => address));
    });
  });
}

/** Asks the hosts file and then the DNS servers, neither of which needs a slot. Gives no address on failure. */
async function lookUpDirectly(host: string): Promise<string[]> {
  const name = host.toLowerCase().replace(/\.$/, '');
  const listed = (await readFile(HOSTS_FILE, 'latin1').catch(() => '')).split('\n').flatMap((line) => {
    const [address = '', ...names] = line.replace(/#.*/, '').trim().toLowerCase().split(/\s+/);
    return isIP(address) && names.includes(name) ? address : [];
  });
  if (listed.length) return listed;
  if (/(?:^|\.)localhost$/.test(name)) return ['127.0.0.1', '::1'];
  const resolver = new dns.promises.Resolver({ timeout: 2000, tries: 1 });
  const answers = await Promise.allSettled([resolver.resolve4(name), resolver.resolve6(name)]);
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
}

/**
 * A name's addresses from the system's resolver. Callers that ask for one name at once share a lookup. A name that is
 * stuck behind unanswered ones takes the answer of the hosts file or the DNS servers, if they have one sooner.
 */
export function systemLookup(host: string): Promise<string[]> {
  const shared = pending.get(host);
  if (shared) return shared;
  const lookup = new Promise<string[]>((resolve, reject) => {
    const bypassQueue = async (): Promise<void> => {
      const addresses = [...pending.keys()].indexOf(host) >= SYSTEM_SLOTS ? await lookUpDirectly(host) : [];
      if (addresses.length) resolve(addresses);
    };
    const timer = pending.size >= SYSTEM_SLOTS ? setTimeout(bypassQueue, QUEUED_MS) : undefined;
    lookUpWith(dns.lookup, host)
      .finally(() => {
        clearTimeout(timer);
        pending.delete(host);
      })
      .then(resolve, reject);
  });
  pending.set(host, lookup);
  return lookup;
}

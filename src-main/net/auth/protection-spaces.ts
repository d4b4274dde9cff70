import { type AuthScheme, type Credentials, isUnder } from './credentials.ts';
import type { DigestNonce } from './digest.ts';

const MAX_SPACES = 200;
const MAX_PATHS = 50;
const MAX_NONCES = 64;

/** A protection space: where one realm of one origin has been seen, and its credentials. */
export interface Space {
  origin: string;
  /** Absent where credentials were given before any challenge. */
  realm: string | undefined;
  scheme: AuthScheme;
  credentials: Credentials;
  paths: string[];
  /** Digest covers the whole origin unless its challenge lists a `domain` (RFC 7616 section 3.3). */
  wholeOrigin: boolean;
  /** Newest first. */
  nonces: DigestNonce[];
}

/** The protection spaces seen so far (RFC 9110 section 11.5), so that later requests authenticate up front. */
export class ProtectionSpaces {
  #spaces: Space[] = [];

  /** The space with the longest path that covers this one. */
  covering(origin: string, path: string): Space | undefined {
    let best: Space | undefined;
    let longest = -1;
    for (const space of this.#spaces) {
      if (space.origin !== origin) continue;
      const lengths = space.paths.filter((prefix) => isUnder(path, prefix)).map(({ length }) => length);
      const length = Math.max(space.wholeOrigin ? 0 : -1, ...lengths);
      if (length > longest) [best, longest] = [space, length];
    }
    return best;
  }

  named(origin: string, realm: string | undefined, scheme: AuthScheme): Space | undefined {
    return this.#spaces.find((space) => space.origin === origin && space.realm === realm && space.scheme === scheme);
  }

  /** Adds to what is known of a space. It gives the nonce to use, which keeps its count if it was seen before. */
  learn(learnt: Omit<Space, 'nonces'>, offered: DigestNonce | undefined): DigestNonce | undefined {
    const known = this.named(learnt.origin, learnt.realm, learnt.scheme);
    const earlier = known?.nonces ?? [];
    const nonce = offered && (earlier.find((other) => other.sameAs(offered)) ?? offered);
    const space: Space = {
      ...learnt,
      paths: [...new Set([...learnt.paths, ...(known?.paths ?? [])])].slice(0, MAX_PATHS),
      nonces: nonce ? [nonce, ...earlier.filter((other) => other !== nonce)].slice(0, MAX_NONCES) : [],
    };
    this.#spaces = [space, ...this.#spaces.filter((other) => other !== known)].slice(0, MAX_SPACES);
    return nonce;
  }

  forget(unwanted: (space: Space) => boolean): void {
    this.#spaces = this.#spaces.filter((space) => !unwanted(space));
  }
}

import type { LookupFunction } from 'node:net';

/** The options of one run, from its flags. They override saved settings and are never saved. */
export interface EngineOptions {
  dataDir: string;
  /** The proxy's port. 0 picks a free one. */
  port?: number;
  /** The file to record into, keeping what it holds. */
  capture?: string;
  /** Files of certificates to trust at origins, beside the public and system roots. */
  trust?: readonly string[];
  insecure?: boolean;
  /** A PAC string, a proxy URL or a PAC file. */
  upstream?: string;
  /** A rules file, applied in place of the saved rules. */
  rules?: string;
  /** Reverse listeners, each as `PORT=URL`. */
  reverse?: readonly string[];
  lan?: boolean;
  /** The proxy's port also takes connections that were redirected to it, and routes them by SNI or Host. */
  transparent?: boolean;
  /** Looks up the process behind each connection from this computer. */
  identifyApps?: boolean;
  /** Addresses or CIDR ranges that are approved. */
  allow?: readonly string[];
  /** Runs the WireGuard endpoint, and writes its first profile to a file. */
  vpn?: boolean;
  /** Its UDP port. 0 picks a free one. */
  vpnPort?: number;
  /** The address that its profiles give devices. */
  vpnHost?: string;
  /** The program and the arguments that run this installation as the `tapline` command. */
  command?: [string, ...string[]];
  /** Hears every notice, as a command prints them on stderr. The text may hold captured characters. */
  log?: (message: string) => void;
  /** Resolves names in place of the system's resolver. */
  lookup?: LookupFunction;
  /** Encrypts stored secrets. Without it they rest in a file that only the user can read. */
  secrets?: SecretCipher;
}

export interface SecretCipher {
  encrypt(text: string): Buffer;
  decrypt(data: Buffer): string;
}

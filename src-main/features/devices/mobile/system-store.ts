import { createHash, X509Certificate } from 'node:crypto';
import { shWord } from '../quoting.ts';

/** The source name of the tmpfs that covers the system's roots, by which it is known in `/proc/mounts`. */
export const MOUNT_NAME = 'tapline-ca';

export interface StorePaths {
  system: string;
  /** From Android 14 the roots are read from here, which each app's mount namespace has its own mount of. */
  apex: string;
  /** Where the CA was pushed. */
  pushed: string;
}

export const ANDROID_PATHS: StorePaths = {
  system: '/system/etc/security/cacerts',
  apex: '/apex/com.android.conscrypt/cacerts',
  pushed: '/data/local/tmp/tapline-ca.pem',
};

/** Android finds a root under OpenSSL's old subject hash: the first four bytes of the subject's MD5, little-endian. */
export async function storeFileName(pem: string): Promise<string> {
  const { asn1 } = (await import('node-forge')).default;
  const [signed] = asn1.fromDer(new X509Certificate(pem).raw.toString('binary')).value;
  const fields = typeof signed === 'object' && Array.isArray(signed.value) ? signed.value : [];
  // The sequences of a TBSCertificate are its algorithm, issuer, validity, subject and key (RFC 5280 §4.1).
  const subject = fields.filter(({ type }) => type === asn1.Type.SEQUENCE)[3];
  if (!subject) throw new Error('The certificate has no subject.');
  const digest = createHash('md5').update(asn1.toDer(subject).getBytes(), 'binary').digest();
  return `${digest.readUInt32LE().toString(16).padStart(8, '0')}.0`;
}

/** Runs `command` for the zygotes, from which new apps inherit their mounts, and then for the running apps. */
const inEveryApp = (command: string): string[] => [
  'zygotes=$(pidof zygote zygote64 || true)',
  'apps=$(for zygote in $zygotes; do pgrep -P $zygote || true; done)',
  `for pid in $zygotes $apps; do ${command}; done`,
];

const hasOurs = (folder: string): string => `grep -q "^${MOUNT_NAME} ${folder} " /proc/$pid/mounts`;
const ENTER = 'nsenter --mount=/proc/$pid/ns/mnt --';

/** A script for a root shell that covers the roots, in memory, with a copy that also holds the CA as `name`. */
export function installScript(name: string, { system, apex, pushed }: StorePaths): string {
  const copy = `${pushed}.roots`;
  const bind = `${hasOurs(apex)} || ${ENTER} mount --bind ${system} ${apex} || [ ! -d /proc/$pid ]`;
  return [
    'set -e',
    `[ "$(id -u)" = 0 ] || { echo 'adb root did not give a root shell.' >&2; exit 1; }`,
    `roots=${system}; [ ! -d ${apex} ] || roots=${apex}`,
    `rm -rf ${copy}; mkdir ${copy}; cp $roots/* ${copy}/; cp ${pushed} ${copy}/${shWord(name)}`,
    `mount -t tmpfs -o mode=755 ${MOUNT_NAME} ${system}`,
    `cp ${copy}/* ${system}/; rm -rf ${copy}; chmod 644 ${system}/*`,
    `chcon u:object_r:system_file:s0 ${system} ${system}/*`,
    `[ -d ${apex} ] || exit 0`,
    ...inEveryApp(bind),
  ].join('\n');
}

/** A script for a root shell that removes the mounts of `installScript`, and no others. */
export function removeScript({ system, apex }: StorePaths): string {
  const unmount = (folder: string): string => `if ${hasOurs(folder)}; then ${ENTER} umount -l ${folder}; fi`;
  return [...inEveryApp(unmount(apex)), `pid=$$; if ${hasOurs(system)}; then umount -l ${system}; fi`].join('\n');
}

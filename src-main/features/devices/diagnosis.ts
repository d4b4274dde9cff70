import { type DevicePlatform, OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { AppKind } from './activity.ts';

/** What is known when a client's handshake fails. */
export interface Evidence {
  host: string;
  /** The TLS library's words. Absent if the client finished the handshake and left without a request. */
  reason?: string;
  /** The client offers only DHE or CCM cipher suites, and this runtime has neither. */
  suitesMissing?: boolean;
  app: AppKind;
  platform?: DevicePlatform;
  /** The client is a program on this computer, and not in an emulator or simulator. */
  local: boolean;
  /** The client called a reverse listener, which has to decrypt: it has no tunnel to pass on. */
  reverse: boolean;
  /** Who has had a request decrypted: anything on the device, a browser on it, and this app. */
  deviceWorks: boolean;
  browserWorks: boolean;
  appWorksHere: boolean;
  appWorksElsewhere: boolean;
}

export interface Diagnosis {
  message: string;
  hint: string;
}

interface Cause {
  fits(evidence: Evidence): unknown;
  /** A clause that is worded as likely. */
  says(evidence: Evidence): string;
  hint(evidence: Evidence): string;
}

const INSTALL: Record<DevicePlatform | 'other', string> = {
  ios: 'install the profile, then switch it on under Settings › General › About › Certificate Trust Settings',
  android: 'download the certificate, then install it under Settings › Security › Encryption & credentials',
  other: 'install the certificate and switch it on',
};

const LOCAL_HINT =
  'Start the program with tapline run, or give it the variables or the trust command on the Devices page.';

const USE_HTTP = 'A reverse listener also takes http:// on the same port, which needs no certificate.';

const reasonIs = (pattern: RegExp): Cause['fits'] => {
  return ({ reason = '' }) => pattern.test(reason);
};

/** The first that fits is the diagnosis. */
const CAUSES: Cause[] = [
  {
    fits: ({ suitesMissing, reason }) => suitesMissing && reason,
    says: () => "The client offers only DHE or CCM cipher suites, which the desktop app's TLS library does not have",
    hint: ({ host, reverse }) =>
      `Run tapline serve instead, which has them. ${reverse ? USE_HTTP : `Or stop decrypting ${host}.`}`,
  },
  {
    fits: reasonIs(/unsupported protocol|protocol version|version too low|no shared|no suitable|no common/),
    says: () => 'The client probably speaks only an old form of TLS',
    hint: ({ host, reverse }) =>
      reverse ? USE_HTTP : `Allow old TLS versions for ${host} in Settings, or stop decrypting it.`,
  },
  {
    fits: reasonIs(/certificate expired/),
    says: () => "The device's clock is probably wrong: it took Tapline's certificate for out of date",
    hint: () => 'Check the date on the device and on this computer.',
  },
  {
    fits: reasonIs(/in time/),
    says: () => 'The client probably lost its network or was suspended',
    hint: () => 'If this keeps happening, check the connection between the device and this computer.',
  },
  {
    fits: ({ app, appWorksHere, appWorksElsewhere, reason = '' }) =>
      (appWorksHere || (app === 'browser' && appWorksElsewhere)) && !reason.includes('alert'),
    says: () => 'The client probably no longer needed this connection',
    hint: () => "It has accepted Tapline's certificates before, so there may be nothing to fix.",
  },
  {
    fits: ({ reverse }) => reverse,
    says: () => "This client probably does not trust Tapline's CA",
    hint: () => `Give it the CA's certificate, or change its base URL. ${USE_HTTP}`,
  },
  {
    fits: ({ appWorksHere }) => appWorksHere,
    says: () => "This part or run of the client probably does not trust Tapline's CA, though an earlier one did",
    hint: ({ local }) =>
      local ? LOCAL_HINT : 'Look for a second HTTP client in the app, with roots or pins of its own.',
  },
  {
    // OkHttp refuses an unknown CA during the handshake, and checks its pins only after it.
    fits: ({ appWorksElsewhere, app, reason }) => appWorksElsewhere || (app === 'okhttp' && !reason),
    says: ({ host }) => `The app probably pins the certificate of ${host}`,
    hint: ({ host, appWorksElsewhere }) =>
      `It accepts Tapline's CA${appWorksElsewhere ? ' for other hosts' : ''}. Stop decrypting ${host} so that the app works, or switch pinning off in a debug build.`,
  },
  {
    fits: ({ app }) => app === 'dart',
    says: () => "This Dart or Flutter app probably does not have Tapline's CA",
    hint: ({ local }) =>
      `Use the generated Dart code on the Devices page. Android's network_security_config.xml will not help: Dart ignores it, and user CAs too.${local ? ' A script on this computer can be started as dart --root-certs-file=CA_FILE script.dart instead.' : ''}`,
  },
  {
    fits: ({ local }) => local,
    says: () => "This program probably does not trust Tapline's CA",
    hint: ({ host }) => `${LOCAL_HINT} If it has the CA already, it may pin certificates: stop decrypting ${host}.`,
  },
  {
    fits: ({ deviceWorks }) => !deviceWorks,
    says: () => "Tapline's CA is probably not installed on this device, or not switched on",
    hint: ({ platform }) =>
      `The device has not been seen to complete a handshake. Open http://${OWN_HOST} on it, ${INSTALL[platform ?? 'other']}.`,
  },
  {
    fits: ({ browserWorks, app }) => browserWorks && app !== 'browser',
    says: () => 'This app probably does not trust CAs that the user installed',
    hint: ({ platform }) =>
      platform === 'ios'
        ? "The device's browser accepts Tapline's CA, and this app never has. On iOS that means it pins or brings its own roots: switch that off in a debug build, or stop decrypting this host."
        : "The device's browser accepts Tapline's CA, and this app never has. On Android, add the network_security_config.xml from the Devices page to its debug build.",
  },
];

const OTHERWISE: Omit<Cause, 'fits'> = {
  says: () => "This app probably does not trust Tapline's CA, though others on the device do",
  hint: ({ host }) => `Have its debug build trust user CAs, as the Devices page shows, or stop decrypting ${host}.`,
};

/** Why a handshake probably failed. Gives nothing where the client has most likely only dropped a spare connection. */
export function diagnose(evidence: Evidence): Diagnosis | undefined {
  const { reason, app, appWorksHere } = evidence;
  // Browsers refuse a certificate with an alert, and open connections ahead of need.
  if (!reason && (app === 'browser' || appWorksHere)) return undefined;
  const cause = CAUSES.find(({ fits }) => fits(evidence)) ?? OTHERWISE;
  const [says, hint] = [cause.says(evidence), cause.hint(evidence)];
  if (reason) return { message: `${says}.`, hint: `${hint} (The handshake failed: ${reason}.)` };
  if (app === 'okhttp') return { message: `${says}.`, hint: `${hint} (It left straight after the handshake.)` };
  return {
    message: 'The client left straight after the TLS handshake, without a request.',
    hint: `That is harmless in a probe or a spare connection. If it reported a certificate error: ${says}. ${hint}`,
  };
}

import { z } from 'zod';
import { type Cookie, cookieKey, typedCookie } from '../cookie.ts';
import type { CertificateFacts, Endpoint, FailureCode } from '../model/index.ts';
import { upstreamSetting } from '../settings/client.ts';
import { fileBytes } from './ca.ts';
import { call } from './call.ts';

/** What a server or a proxy wants credentials for. */
export interface CredentialRequest {
  /** As `https://example.com:8443`. A proxy's names the proxy. */
  origin: string;
  path: string;
  realm: string;
  scheme: 'basic' | 'digest';
  proxy: boolean;
  /** The user name that was just refused, or that a replayed request had. */
  username?: string;
  /** Credentials have been tried for this request, and were wrong. */
  refused: boolean;
}

/** A certificate that failed verification. */
export interface BadCertificate extends Endpoint {
  /** Leaf first. */
  chain: CertificateFacts[];
  /** One of the `cert-` codes, with its sentence. */
  code: FailureCode;
  message: string;
}

export interface CredentialsPrompt extends CredentialRequest {
  id: number;
  kind: 'credentials';
}

export interface CertificatePrompt extends BadCertificate {
  id: number;
  kind: 'certificate';
  /** Another certificate is pinned for this host and port. */
  replacesPin: boolean;
}

export type Prompt = CredentialsPrompt | CertificatePrompt;

export interface Pin extends Endpoint {
  certificate: CertificateFacts;
  /** Epoch milliseconds. */
  pinnedAt: number;
}

const id = z.number().int();
const username = z.string().regex(/^[^\r\n\0]*$/, 'A line break is not allowed');
const credentialsAnswer = z.object({ username, password: z.string(), save: z.boolean().default(false) });
/** `always` pins it, and `never` rejects it and asks no more about that host until Tapline quits. */
const certificateDecision = z.enum(['reject', 'never', 'once', 'always']);
const credentialsKey = z.object({
  origin: z.string().min(1),
  /** They apply at and under this path. */
  path: z.string().default('/'),
  /** Empty for any. */
  realm: z.string().default(''),
  proxy: z.boolean().default(false),
});

export const storedCredentials = credentialsKey.extend({
  username,
  password: z.string(),
  /** Never sent as Basic, which would show the password to whoever asks. */
  digestOnly: z.boolean().optional(),
});

export type CredentialsAnswer = z.output<typeof credentialsAnswer>;
export type CertificateDecision = z.output<typeof certificateDecision>;
export type CredentialsKey = z.output<typeof credentialsKey>;
export type StoredCredentials = z.output<typeof storedCredentials>;
export type ListedCredentials = Omit<StoredCredentials, 'password'>;

export const promptsApi = {
  /** Oldest first. */
  'prompts.list': call(z.void()).returns<Prompt[]>(),
  'prompts.answerCredentials': call(z.object({ id, answer: credentialsAnswer.optional() })).stable(
    'POST /prompts/{id}/credentials',
    'Answers a login prompt or, with no `answer`, cancels it. One that has gone is ignored.',
    z.void(),
  ),
  'prompts.answerCertificate': call(z.object({ id, decision: certificateDecision })).stable(
    'POST /prompts/{id}/certificate',
    'Decides on a certificate that failed verification. `always` pins it, and `never` asks no more about its host.',
    z.void(),
  ),
};

export const credentialsApi = {
  'credentials.list': call(z.void()).returns<{ encrypted: boolean; entries: ListedCredentials[] }>(),
  /** With no `password`, that of the entry that it replaces is kept. */
  'credentials.save': call(
    storedCredentials.extend({ password: z.string().optional(), replaces: credentialsKey.optional() }),
  ).returns(),
  'credentials.remove': call(credentialsKey).returns(),
};

export const trustApi = {
  'trust.list': call(z.void()).returns<{ certificates: CertificateFacts[]; pins: Pin[] }>(),
  /** Trusts every certificate in a PEM, DER or PKCS#12 file, and counts them. Its error's code may be `password`. */
  'trust.add': call(
    z.object({ path: z.string().min(1), bytes: fileBytes, password: z.string().optional() }),
  ).returns<number>(),
  'trust.remove': call(z.object({ fingerprint: z.string() })).returns(),
  'trust.unpin': call(z.object({ host: z.string(), port: z.number(), fingerprint: z.string() })).returns(),
};

export const upstreamApi = {
  /** `override` is what `--upstream` gave. No password is shown. */
  'upstream.state': call(z.void()).returns<{ override?: string; environment: [name: string, value: string][] }>(),
  /** Checks the setting and saves it. A login in it goes to the stored credentials. */
  'upstream.set': call(upstreamSetting).returns(),
  /** The routes that would be tried, as PAC entries. */
  'upstream.routesTo': call(z.object({ url: z.string() })).returns<string[]>(),
};

export const keyLogApi = {
  /** Checks that the file can be written, and saves it as the TLS key log. */
  'keyLog.start': call(z.object({ path: z.string().trim().min(1) })).returns(),
};

export const cookiesApi = {
  'cookies.list': call(z.void()).returns<Cookie[]>(),
  'cookies.save': call(z.object({ cookie: typedCookie, replaces: cookieKey.optional() })).returns(),
  'cookies.remove': call(cookieKey).returns(),
  'cookies.clear': call(z.void()).returns(),
};

export const clientApi = { ...promptsApi, ...credentialsApi, ...trustApi, ...upstreamApi, ...keyLogApi, ...cookiesApi };

export interface ClientEvents {
  'prompts.changed': Prompt[];
  'credentials.changed': null;
  'trust.changed': null;
  'cookies.changed': null;
}

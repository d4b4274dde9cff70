import { readFileSync, statSync } from 'node:fs';
import { version } from '../../../../package.json';
import { DATA_OPTIONS } from '../../../../src-shared/curl/data.ts';
import type { CurlFiles } from '../../../../src-shared/curl/reading.ts';
import { curlRequests } from '../../../../src-shared/curl/requests.ts';
import { type DraftBody, sentHeaders } from '../../../../src-shared/draft/draft.ts';
import { type Header, onWire } from '../../../../src-shared/model/index.ts';
import type { RequestSettings } from '../../../../src-shared/request-options.ts';
import { parseRequestUrl } from '../../../../src-shared/request-url.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { standardInput } from '../../../base/standard-input.ts';
import { Spool } from '../../../exchange/upload/spool.ts';
import type { Upload } from '../../../exchange/upload/upload.ts';
import { compose, requestTo } from '../../../traffic/client/compose.ts';
import type { Outgoing } from '../../../traffic/client/outgoing.ts';
import { settingsOf } from '../../../traffic/client/settings.ts';
import { draftUpload } from '../../../traffic/client/upload/drafted.ts';
import { OCTET_STREAM } from '../../../traffic/client/upload/file.ts';
import type { SendFlags } from './flags.ts';
import { readInput } from './input.ts';

const CURL_DEFAULTS = {
  userAgent: `tapline/${version}`,
  maxRedirects: 50,
  connectTimeout: 300_000,
  firstByteTimeout: 0,
};
/** The only files whose type curl guesses. */
const KNOWN_TO_CURL = /\.(?:gif|jpe?g|png|svg|txt|html?|pdf|xml)$/i;

/** Flags that this command acts on itself, and that the reader of pasted commands would misread or warn of. */
const NOT_OF_THE_REQUEST = [
  'request',
  'url',
  'resolve',
  'connect-to',
  'ipv4',
  'ipv6',
  'verbose',
  'write-out',
  'dump-header',
];

export type ConnectionSettings = Pick<RequestSettings, 'proxy' | 'insecure' | 'trust' | 'clientCertificate'>;

async function filesOf({ given, uploadFile }: SendFlags): Promise<CurlFiles> {
  const wantsInput = given.some(
    ({ name, value }) => /^(?:data(?!-raw)|json|form$|header)/.test(name) && /[@<]-(?:;|$)/.test(value),
  );
  const input = wantsInput ? await readInput('-') : undefined;
  return {
    // A pipe is read at once, so that the body's length is known.
    locate: (name) =>
      name === uploadFile || (name !== '-' && !statSync(name, { throwIfNoEntry: false })?.isFIFO()) ? name : undefined,
    read(name) {
      try {
        return name === '-' ? input : readFileSync(name);
      } catch (error) {
        throw fileError('read', name, error);
      }
    },
  };
}

async function uploadOf(body: DraftBody, headers: readonly Header[]): Promise<Upload | undefined> {
  if (body.type === 'file' && body.path === '-') return new Spool(standardInput());
  const parts = body.parts.map((part) =>
    part.filename && (part.file ?? part.bytes) !== undefined && !KNOWN_TO_CURL.test(part.filename)
      ? { contentType: OCTET_STREAM, ...part }
      : part,
  );
  return draftUpload({ ...body, parts }, headers);
}

/** The request that curl would make of these flags, and `notes` on what could not be honoured. */
export async function requestOf(
  typed: string,
  flags: SendFlags,
): Promise<{ outgoing: Outgoing; connection: ConnectionSettings; notes: string[] }> {
  const { login } = parseRequestUrl(typed);
  const { given } = flags;
  // A login in the URL stands in for -u, and so follows --digest.
  const user = login ? [{ name: 'user', value: onWire(`${login.username}:${login.password}`), on: true }] : [];
  const options = [
    ...user,
    ...given.filter(({ name }) => !NOT_OF_THE_REQUEST.includes(name)),
    { name: 'url', value: onWire(typed.trim()), on: true },
  ];
  const {
    requests: [request],
    notes,
  } = curlRequests(options, await filesOf(flags));
  if (!request) throw new UserError('The URL is missing.', 'bad-url');
  if (flags.head && request.body.type !== 'none') throw new UserError('-I sends HEAD, which cannot have a body.');

  const posts = given.some(({ name }) => name.startsWith('form') || DATA_OPTIONS.includes(name));
  if (flags.uploadFile && posts) throw new UserError('-T sends a file as the body, so it cannot go with -d or -F.');

  const { proxy, insecure, trust, clientCertificate, omitHeaders = [], ...rest } = request.settings;
  const settings = settingsOf(CURL_DEFAULTS, rest, { retries: 0, omitHeaders: [...omitHeaders, 'Content-Length'] });
  const headers = sentHeaders(request.headers);
  const upload = await uploadOf(request.body, headers);
  const outgoing = requestTo(flags.request ?? request.method, parseRequestUrl(request.url), headers, {
    // It is never released, since --retry may open it again.
    upload: upload && {
      length: upload.length,
      type: request.body.type === 'multipart' ? upload.type : undefined,
      open: () => upload.open(),
    },
    auth: request.auth,
    settings,
    redirectsAs: flags.request && request.method,
  });
  return { outgoing: compose(outgoing), connection: { proxy, insecure, trust, clientCertificate }, notes };
}

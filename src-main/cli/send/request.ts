import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Header, headerValue } from '../../../src-shared/model/index.ts';
import type { Auth } from '../../../src-shared/request-description.ts';
import { parseRequestUrl, percentEncoded, type RequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Credentials } from '../../auth/credentials.ts';
import { checkOneLine } from '../../client/checks.ts';
import { type Composition, wireHeaders } from '../../client/compose.ts';
import { fileUpload } from '../../client/upload/file.ts';
import { multipartUpload } from '../../client/upload/multipart.ts';
import { Spool } from '../../client/upload/spool.ts';
import { piecesIn, type Upload } from '../../client/upload/upload.ts';
import { dataUpload } from './data.ts';
import type { SendFlags } from './flags.ts';
import { partOf } from './form.ts';
import { readInput } from './input.ts';

export interface CurlRequest extends Composition {
  /** The method that the other flags imply, where `-X` names one. */
  redirectsAs?: string;
  omitHeaders: string[];
  auth: Auth;
}

export function loginOf(text: string): Credentials {
  const [username = '', ...password] = text.split(':');
  return { username, password: password.join(':') };
}

async function headersOf(flags: SendFlags): Promise<{ headers: Header[]; omitHeaders: string[] }> {
  const headers: Header[] = [];
  const omitHeaders = ['Content-Length'];
  for (const given of flags.header ?? []) {
    const lines = given.startsWith('@') ? String(await readInput(given.slice(1))).split(/\r?\n/) : [given];
    for (const line of lines.filter(Boolean)) {
      const [, name, value] = /^([^:]*):[ \t]*(.*)/s.exec(line) ?? /^(.*);$/.exec(line) ?? [];
      if (name === undefined) checkOneLine(line, `The header ${JSON.stringify(line)}`);
      if (name === undefined) throw new UserError(`The header ${JSON.stringify(line)} needs a colon after its name.`);
      if (value === '') omitHeaders.push(name);
      else headers.push([name, value ?? '']);
    }
  }
  const implied: [string, string | false | undefined][] = [
    ['Referer', flags.referer],
    ['Cookie', flags.cookie?.filter((value) => value.includes('=')).join('; ')],
    ['Accept', flags.data.some(({ flag }) => flag === 'json') && 'application/json'],
  ];
  const named = new Set([...omitHeaders, ...headers.map(([name]) => name)].map((name) => name.toLowerCase()));
  const added = implied.flatMap(([name, value]): Header[] =>
    value && !named.has(name.toLowerCase()) ? [[name, value]] : [],
  );
  return { headers: wireHeaders([...added, ...headers]), omitHeaders };
}

/** RFC 3986 section 5.2.4. */
function withoutDotSegments(path: string): string {
  const kept: string[] = [];
  const segments = path.split('/').slice(1);
  for (const segment of segments) {
    if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  if (/^\.\.?$/.test(segments.at(-1) ?? '')) kept.push('');
  return `/${kept.join('/')}`;
}

async function targetOf({ target }: RequestUrl, flags: SendFlags): Promise<string> {
  const { uploadFile, get, data, pathAsIs } = flags;
  const [, written = '', query = ''] = /^([^?]*)(.*)/s.exec(target) ?? [];
  let path = pathAsIs ? written : withoutDotSegments(written);
  if (uploadFile && uploadFile !== '-' && path.endsWith('/'))
    path += percentEncoded(Buffer.from(basename(uploadFile)).toString('latin1'), /[^\w.~-]/g);
  const added = get ? (await buffer(piecesIn(await dataUpload(data)))).toString('latin1') : '';
  checkOneLine(added, 'The query that -G makes');
  if (!added) return path + query;
  return `${path}${query || '?'}${/^\??$|&$/.test(query) ? '' : '&'}${percentEncoded(added)}`;
}

async function bodyOf(flags: SendFlags, statedType: string | undefined): Promise<{ method: string; upload?: Upload }> {
  const { data, form, uploadFile, get, head } = flags;
  const asked = [data.length && !get && '-d', form.length && '-F', uploadFile && '-T', head && '-I'].filter(Boolean);
  if (asked.length > 1)
    throw new UserError(`${asked.join(' and ')} cannot be used together: each implies its own method.`);
  if (uploadFile) {
    const file = uploadFile === '-' ? new Spool(process.stdin) : fileUpload(uploadFile);
    // It has no type, and is never released, since --retry may open it again.
    return { method: 'PUT', upload: { length: file.length, open: () => file.open() } };
  }
  if (form.length) {
    const parts = [];
    for (const field of form) parts.push(await partOf(field));
    return { method: 'POST', upload: multipartUpload(parts, statedType) };
  }
  if (!data.length || get) return { method: head ? 'HEAD' : 'GET' };
  return { method: 'POST', upload: await dataUpload(data) };
}

function authOf({ user, scheme, oauth2Bearer }: SendFlags, url: RequestUrl): Auth {
  if (oauth2Bearer !== undefined) return { type: 'bearer', token: oauth2Bearer };
  if (user !== undefined && !user.includes(':') && process.stdin.isTTY)
    throw new UserError('-u needs user:password. For an empty password, end it with the colon.');
  const login = user === undefined ? url.login : loginOf(user);
  return login ? { type: scheme, ...login } : { type: 'none' };
}

/** The request that curl would make of these flags. */
export async function requestOf(typed: string, flags: SendFlags): Promise<CurlRequest> {
  const url = parseRequestUrl(typed);
  const { headers, omitHeaders } = await headersOf(flags);
  const { method, upload } = await bodyOf(flags, headerValue(headers, 'content-type'));
  return {
    method: flags.request ?? method,
    redirectsAs: flags.request && method,
    url: { ...url, target: await targetOf(url, flags) },
    headers,
    omitHeaders,
    upload,
    auth: authOf(flags, url),
  };
}

import { isIP } from 'node:net';
import { basename } from 'node:path';
import { type Draft, type DraftPart, filledParts } from '../../../src-shared/draft/draft.ts';
import { bytesOf, headerValue, onWire, type RequestHead } from '../../../src-shared/model/index.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import type { Auth } from '../../../src-shared/request-options.ts';
import { SNIPPETS, type SnippetFormat } from '../../../src-shared/snippets/index.ts';
import type { SnippetPart, SnippetRequest } from '../../../src-shared/snippets/request.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { Body } from '../../exchange/body.ts';
import { requestToHttp1 } from '../../exchange/http1/translate.ts';
import { type Destination, destinationOf, nameOf } from '../../exchange/request.ts';
import { basicAuthorization } from '../../net/auth/credentials.ts';
import { checkHeader } from '../../traffic/client/checks.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { prepareCaptured } from '../../traffic/client/prepare.ts';
import { contentOf, isUntouched } from '../../traffic/client/upload/drafted.ts';
import { typeOfFile } from '../../traffic/client/upload/file.ts';
import { serializeRequestHead } from '../../wire/http1/serialize.ts';
import type { KeptBodies } from './kept-bodies.ts';

const MAX_INLINE_BYTES = 4 * 1024 * 1024;

function partOf({ name, value, file, filename: given, contentType }: DraftPart): SnippetPart {
  const filename = given === null ? undefined : (given ?? (file && basename(file)));
  return { name, value, file, filename, contentType: contentType || (filename && typeOfFile(filename)) };
}

/** The user's own files are named in the code. Bytes that Tapline keeps are written out, so that it runs anywhere. */
async function bodyOf(request: Outgoing, draft: Draft | undefined, kept: KeptBodies): Promise<SnippetRequest['body']> {
  if (!request.upload) return undefined;
  const body = draft && !isUntouched(draft.body, request.head.headers) ? draft.body : undefined;
  const isLarge = (request.upload.length ?? Infinity) > MAX_INLINE_BYTES;
  const isNamed = (path?: string): boolean => Boolean(path && (isLarge || !kept.holds(path)));
  if (body?.type === 'file' && isNamed(body.path)) return { file: body.path };
  if (body?.type === 'multipart' && body.parts.some(({ file }) => isNamed(file)))
    return { parts: filledParts(body).map(partOf) };
  if (!isLarge) return { bytes: (await contentOf(request.upload)).toString('latin1') };
  if (draft?.body.kept && !body) return { file: draft.body.kept.path };
  throw new UserError(
    `The body is over ${formatBytes(MAX_INLINE_BYTES)}, which is too much to write as code. Copy it from "Edit and resend", which keeps it in a file.`,
  );
}

function authorized(head: RequestHead, auth: Auth | undefined): RequestHead {
  if ((auth?.type !== 'basic' && auth?.type !== 'bearer') || headerValue(head.headers, 'authorization')) return head;
  const value = auth.type === 'basic' ? basicAuthorization(auth) : onWire(`Bearer ${auth.token}`);
  checkHeader(['Authorization', value]);
  return { ...head, headers: [...head.headers, ['Authorization', value]] };
}

/** The URL has to lead where the client went, which in a tunnel need not be the host that `Host` names. */
function authorityOf(head: RequestHead, destination: Destination): string {
  const host = destination.servername ?? destination.host;
  const named = destinationOf(head);
  // A SOCKS client gives the address that it found for the name.
  const resolved = destination.scheme === 'http' && isIP(host);
  if (resolved || (host.toLowerCase() === named.host.toLowerCase() && destination.port === named.port))
    return head.authority;
  return nameOf({ scheme: destination.scheme, host, port: destination.port });
}

export async function writeSnippet(
  format: SnippetFormat,
  prepared: Outgoing,
  draft: Draft | undefined,
  kept: KeptBodies,
): Promise<string> {
  const { auth } = prepared;
  const outgoing = prepareCaptured(prepared);
  const head = authorized(outgoing.head, auth);
  const body = await bodyOf(prepared, draft, kept);
  const stated = body && 'bytes' in body ? Body.of(bytesOf(body.bytes)) : undefined;
  const http1 = requestToHttp1(head, stated).head;
  const protocol = head.version.startsWith('HTTP/1') ? 'http1' : 'http2';
  return SNIPPETS[format].write({
    head: {
      ...http1,
      authority: authorityOf(head, outgoing.destination),
      version: head.version,
      raw: serializeRequestHead(http1),
    },
    body,
    login: auth?.type === 'digest' || auth?.type === 'any' ? auth : undefined,
    settings: draft
      ? { ...draft.settings, followRedirects: prepared.settings.followRedirects }
      : { protocol, followRedirects: false },
  });
}

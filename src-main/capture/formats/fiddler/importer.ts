import {
  editHead,
  type Note,
  type RequestHead,
  type ResponseHead,
  readable,
  urlOf,
} from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isBodiless, switchesProtocol } from '../../../wire/http1/framing.ts';
import { parseRequestHead, parseResponseHead } from '../../../wire/http1/parse-head.ts';
import type { Entry } from '../entry.ts';
import { assemble } from '../foreign/assemble.ts';
import { absentBody } from '../foreign/body.ts';
import { httpVersion, splitPseudo } from '../foreign/heads.ts';
import type { ArchiveImporter, Warn } from '../importer.ts';
import { readFrames } from './frames.ts';
import { readBody, splitMessage } from './message.ts';
import { readMetadata } from './metadata.ts';

const MEMBER = /(?:^|\/)(\d+)_([csmw])\.(?:txt|xml)$/i;
const NOTHING = Buffer.alloc(0);

/** Fiddler answers for an origin that it could not reach, and puts the cause in the body. */
function inventedError(reason: string, body: Buffer): string | undefined {
  if (!reason.startsWith('Fiddler - ')) return undefined;
  const text = readable(body.toString('latin1', 0, 4096)).replace(/<[^<>]*>|\[Fiddler\]/g, ' ');
  return text.replace(/\s+/g, ' ').trim() || reason;
}

/** An archive holds HTTP/2 written out as if it were HTTP/1. */
function asRecorded<Head extends RequestHead | ResponseHead>(head: Head): Head {
  const version = httpVersion(head.version);
  return /^HTTP\/[23]/.test(version) ? { ...editHead(head), version, ...splitPseudo([...head.headers]) } : head;
}

async function readSession(member: (role: string) => Promise<Buffer | undefined>, warn: Warn): Promise<Entry> {
  const sent = splitMessage((await member('c')) ?? NOTHING);
  const received = splitMessage((await member('s')) ?? NOTHING);
  const {
    startedAt = 0,
    transferred,
    tunnelled,
    abortedWhen,
    ...metadata
  } = await readMetadata(await member('m'), warn);
  const asked = parseRequestHead(sent.raw, 'http');
  if (!asked) throw new UserError(sent.raw ? 'its request is not HTTP' : 'it has no request');
  const { method, authority } = asked.head;
  const isTunnel = method === 'CONNECT';
  const secure = !asked.absolute && (isTunnel ? !authority.endsWith(':80') : authority.endsWith(':443'));
  const request = asRecorded(secure ? { ...asked.head, scheme: 'https' as const } : asked.head);
  const answer = received.raw ? parseResponseHead(received.raw, method) : undefined;
  const invented = answer && inventedError(answer.head.reason, received.rest);
  const response = answer && !invented ? asRecorded(answer.head) : undefined;
  const notes: Note[] = [...asked.notes, ...(answer?.notes ?? [])];
  const hasBody = response && !isBodiless(method, response.status) && !switchesProtocol(method, response.status);
  // What follows the heads of a tunnel is Fiddler's prose about the handshake, and not traffic.
  const up = isTunnel ? {} : readBody(sent.rest, request.headers, notes);
  const down = hasBody ? readBody(received.rest, response.headers, notes, transferred) : {};
  const frames = await member('w');
  const aborted =
    abortedWhen && abortedWhen !== 'Done' ? `It was aborted in Fiddler's state ${abortedWhen}.` : undefined;
  return assemble({
    ...metadata,
    request,
    url: urlOf(request),
    response,
    startedAt,
    requestBody: tunnelled.sent ? absentBody(tunnelled.sent) : up.body,
    responseBody: tunnelled.received ? absentBody(tunnelled.received) : down.body,
    requestTrailers: up.trailers,
    responseTrailers: down.trailers,
    messages: frames && (await readFrames(frames, startedAt, notes)),
    error: invented ?? aborted,
    notes,
  });
}

export const fiddlerImporter: ArchiveImporter = {
  name: 'Fiddler',
  recognises: (names) => names.some((name) => MEMBER.test(name) || name === '_index.htm' || name === 'raw/'),
  *read(archive, warn) {
    for (const members of archive.numbered(MEMBER)) {
      yield () => readSession((role) => archive.read(members.get(role)), warn);
    }
  },
};

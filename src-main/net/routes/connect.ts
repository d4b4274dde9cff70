import { formatAuthority, type Header } from '../../../src-shared/model/index.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { parseResponseHead } from '../../wire/http1/parse-head.ts';
import { serializeRequestHead } from '../../wire/http1/serialize.ts';
import { type Handshake, proxyFault, readReply, tunnelRefused } from './handshake.ts';

const MAX_HEAD = 64 * 1024;

/** What is too long, or is not HTTP, ends where it is and then fails to parse. */
function headLength(bytes: Buffer): number | undefined {
  const text = bytes.toString('latin1');
  if (!'HTTP/'.startsWith(text.slice(0, 5))) return bytes.length;
  const blank = /\n\r?\n/.exec(text);
  if (blank) return blank.index + blank[0].length;
  return bytes.length > MAX_HEAD ? 1 : undefined;
}

export const httpConnect: Handshake = async (socket, proxy, destination, negotiation) => {
  const authority = formatAuthority(destination);
  const authorization = negotiation.authorization('CONNECT', authority);
  const headers: Header[] = [
    ['Host', authority],
    ['User-Agent', 'Tapline'],
  ];
  if (authorization) headers.push(['Proxy-Authorization', authorization]);
  const head = { method: 'CONNECT', scheme: 'https', authority, target: '', version: 'HTTP/1.1', headers } as const;
  socket.write(serializeRequestHead(head), 'latin1');

  const raw = (await readReply(socket, proxy, headLength)).toString('latin1');
  const reply = parseResponseHead(raw, 'CONNECT')?.head;
  if (!reply)
    throw proxyFault(proxy, `did not answer in HTTP, but with ${excerpt(raw)}`, 'It may be an HTTPS or SOCKS5 proxy.');
  const offers = negotiation.offersIn(reply);
  if (offers || (reply.status >= 200 && reply.status < 300)) return offers;
  throw tunnelRefused(proxy, destination, `it answered ${excerpt(`${reply.status} ${reply.reason}`.trim())}`);
};

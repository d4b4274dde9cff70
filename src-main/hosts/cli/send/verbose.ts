import { type Connection, formatAuthority, readable } from '../../../../src-shared/model/index.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { serializeRequestHead, serializeResponseHead } from '../../../wire/http1/serialize.ts';
import { printable } from '../terminal.ts';

function connectionFacts({ authority, remote, route, tls }: Connection): (string | false | undefined)[] {
  const leaf = tls?.chain?.[0];
  return [
    remote && `Connected to ${authority} (${formatAuthority(remote)})${route ? ` via ${route}` : ''}`,
    tls?.version && `TLS connection using ${tls.version} / ${tls.cipher}`,
    tls?.alpn && `ALPN: server accepted ${tls.alpn}`,
    leaf && `Server certificate: ${leaf.subject}`,
    leaf && ` issuer: ${leaf.issuer}`,
    leaf && ` expires: ${new Date(leaf.validTo).toUTCString()}`,
    tls?.trust && (tls.trust === 'verified' ? ' verified' : ' not verified'),
  ];
}

const headLines = (mark: string, head: string): string[] =>
  readable(head)
    .split(/\r?\n/)
    .slice(0, -1)
    .map((line) => `${mark} ${line}`);

/** What `-v` prints of an exchange: its connection after `*`, its request after `>` and its responses after `<`. */
export function verboseLines({ exchange, origin }: LiveExchange): string {
  const { request, interim = [], response, reused, timings } = exchange;
  const facts = reused
    ? [`Reusing the connection to ${origin?.record.authority}`]
    : origin && connectionFacts(origin.record);
  const sent = timings.send !== undefined || response !== undefined;
  const lines = [
    ...(facts ?? []).flatMap((fact) => (fact ? `* ${fact}` : [])),
    ...(sent ? headLines('>', serializeRequestHead(request)) : []),
    ...[...interim, ...(response ? [response] : [])].flatMap((head) => headLines('<', serializeResponseHead(head))),
  ];
  return lines.map((line) => `${printable(line)}\n`).join('');
}

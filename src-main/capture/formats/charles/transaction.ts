import { formatAuthority, type Header, headerValue, type TlsFacts } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Attached, Entry } from '../entry.ts';
import { assemble } from '../foreign/assemble.ts';
import { absentBody, bytesOfText, foreignBody, fromBase64, type ImportedBody, withMediaType } from '../foreign/body.ts';
import { foreignHeaders, foreignRequest, foreignResponse } from '../foreign/heads.ts';
import { amountOf, countOf, type Fields, fieldsOf, flagOf, instantOf, textOf } from '../input/loose.ts';

function inlineBytes(message: Fields, headers: Header[], size: number | undefined): Buffer | undefined {
  const body = fieldsOf(message.body);
  const text = textOf(body.text);
  const encoded = textOf(body.encoded) ?? (body.encoding === 'base64' ? text : undefined);
  if (encoded) return fromBase64(encoded);
  const charset = textOf(body.charset);
  const type = charset ? `text/plain; charset=${charset}` : headerValue(headers, 'content-type');
  return text ? bytesOfText(text, type, flagOf(body.decoded) ? undefined : size) : undefined;
}

function bodyOf(message: Fields, headers: Header[], attached?: Buffer): ImportedBody | undefined {
  const size = countOf(fieldsOf(message.sizes).body);
  const bytes = attached ?? inlineBytes(message, headers, size);
  const body = bytes?.length ? foreignBody(bytes, headers, size) : size ? absentBody(size) : undefined;
  return withMediaType(body, headers, textOf(message.mimeType));
}

function urlIn(transaction: Fields): string {
  const host = textOf(transaction.host)?.replace(/^\[|\]$/g, '');
  if (!host) throw new UserError('it has no host');
  const scheme = textOf(transaction.scheme) ?? 'http';
  const usual = /^(https|wss)$/i.test(scheme) ? 443 : 80;
  const port = countOf(transaction.port) || countOf(transaction.actualPort) || usual;
  if (transaction.method === 'CONNECT' && !transaction.path) return formatAuthority({ host, port });
  const query = textOf(transaction.query);
  return `${scheme}://${formatAuthority({ host, port }, usual)}${textOf(transaction.path) ?? ''}${query ? `?${query}` : ''}`;
}

function tlsIn(transaction: Fields): TlsFacts | undefined {
  const ssl = fieldsOf(transaction.ssl);
  const version = textOf(ssl.protocol);
  return version
    ? { version, cipher: textOf(ssl.cipherSuite), alpn: textOf(fieldsOf(transaction.alpn).protocol) }
    : undefined;
}

/** A transaction in the shape of Charles's JSON, which its other formats are brought into. */
export function readTransaction(transaction: Fields, attached: Attached = {}): Entry {
  const sent = fieldsOf(transaction.request);
  const received = fieldsOf(transaction.response);
  const times = fieldsOf(transaction.times);
  const spent = fieldsOf(transaction.durations);
  const { method, protocolVersion, status: state } = transaction;
  const sentHeaders = foreignHeaders(fieldsOf(sent.header).headers);
  const receivedHeaders = foreignHeaders(fieldsOf(received.header).headers);
  const { request, url } = foreignRequest(method, urlIn(transaction), protocolVersion, sentHeaders);
  const [, version, code, reason] =
    /^(\S+)\s+(\d+) ?(.*)/.exec(textOf(fieldsOf(received.header).firstLine) ?? '') ?? [];
  const response = foreignResponse(received.status ?? code, reason, version ?? protocolVersion, receivedHeaders);
  const startedAt = instantOf(times.start) ?? instantOf(times.requestBegin);
  if (startedAt === undefined) throw new UserError('it has no start time');
  const remark = textOf(transaction.exception ?? transaction.errorMessage) || undefined;
  const failed = state === 'EXCEPTION' || state === 'FAILED';
  const port = countOf(transaction.actualPort);
  return assemble({
    request,
    url,
    response,
    startedAt,
    duration: amountOf(spent.total),
    durations: {
      dns: amountOf(spent.dns),
      connect: amountOf(spent.connect),
      tls: amountOf(spent.ssl),
      send: amountOf(spent.request),
      wait: amountOf(spent.latency),
      receive: amountOf(spent.response),
    },
    starts: {
      send: instantOf(times.requestBegin),
      wait: instantOf(times.requestComplete),
      receive: instantOf(times.responseBegin),
    },
    requestBody: bodyOf(sent, sentHeaders, attached.request),
    responseBody: bodyOf(received, receivedHeaders, attached.response),
    error: failed ? (remark ?? `Charles marked it ${state}.`) : response ? undefined : remark,
    notes: remark && response && !failed ? [{ code: 'charles-remark', message: remark }] : undefined,
    // A tunnel that Charles passed unread has no response head.
    answered: state === 'COMPLETE',
    unfinished: typeof state === 'string' && !failed && state !== 'COMPLETE',
    comment: textOf(transaction.notes),
    reused: flagOf(transaction.keptAlive) || undefined,
    client: { address: textOf(transaction.clientAddress), port: countOf(transaction.clientPort) },
    origin: { address: textOf(transaction.remoteAddress), port, tls: tlsIn(transaction) },
  });
}

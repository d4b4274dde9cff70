import type { ExchangeDetail, Payload } from '../../../../src-shared/api/exchange-shapes.ts';
import { formatBytes, formatDuration } from '../../../../src-shared/quantities.ts';
import { printable } from '../terminal.ts';

type Message = Pick<ExchangeDetail['request'], 'headers' | 'trailers'> & Payload;

const fieldLines = (fields: Message['headers'] = []): string[] => fields.map(([name, value]) => `${name}: ${value}`);

function bodyLines({ body, bodyBase64 = '', bodyNote }: Payload): string[] {
  const binary = `(${formatBytes(Buffer.byteLength(bodyBase64, 'base64'))} of binary data, which --json gives in base64)`;
  const text = body === null ? [binary] : body === '' ? [] : body.replace(/\r?\n$/, '').split(/\r?\n/);
  const lines = bodyNote ? [...text, `(${bodyNote})`] : text;
  return lines.length > 0 ? ['', ...lines] : [];
}

function messageLines(title: string, startLine: string, message: Message): string[] {
  const trailers = fieldLines(message.trailers);
  const head = ['', `--- ${title}`, startLine.trim(), ...fieldLines(message.headers)];
  return [...head, ...bodyLines(message), ...(trailers.length > 0 ? ['', ...trailers] : [])];
}

const requestLines = (title: string, request: ExchangeDetail['forwarded']): string[] =>
  request ? messageLines(title, `${request.method} ${request.url} ${request.version}`, request) : [];

const responseLines = (title: string, response: ExchangeDetail['original'] | null): string[] =>
  response ? messageLines(title, `${response.version} ${response.status} ${response.reason}`, response) : [];

/** An exchange for a terminal: what became of it, and then its messages in the order that they passed. */
export function exchangeText(exchange: ExchangeDetail): string {
  const { id, state, startedAt, duration, timings, failure, reportedError, messageCount, comment } = exchange;
  const phases = Object.entries(timings).map(([phase, ms]) => `${phase} ${formatDuration(ms)}`);
  const facts = [
    ['Exchange', `${id}, ${state}`],
    ['Started', startedAt],
    ['Client', [exchange.client, exchange.app].filter(Boolean).join(', ')],
    ['Duration', duration !== null && formatDuration(duration) + (phases.length > 0 ? ` (${phases.join(', ')})` : '')],
    ['Failure', failure && `${failure.message} (${failure.code})`],
    ['Hint', failure?.hint],
    ['Error', reportedError],
    ...exchange.changes.map(({ message, rule }) => ['Changed', rule ? `${message} (${rule})` : message]),
    ...exchange.notes.map((note) => ['Note', note]),
    ['Messages', messageCount],
    ['Comment', comment],
  ];
  const lines = [
    ...facts.flatMap(([label, value]) => (value ? [`${String(label).padEnd(10)}${value}`] : [])),
    ...requestLines('Request', exchange.request),
    ...requestLines('Request, as it was forwarded', exchange.forwarded),
    ...responseLines('Response, as the origin gave it', exchange.original),
    ...responseLines('Response', exchange.response),
  ];
  return `${lines.map((line) => line.split('\t').map(printable).join('\t')).join('\n')}\n`;
}

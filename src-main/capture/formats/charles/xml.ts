import type { TextImporter } from '../importer.ts';
import type { Fields } from '../input/loose.ts';
import { checkedUtf8 } from '../input/utf8.ts';
import { childOf, type XmlElement, xmlElements } from '../input/xml-elements.ts';
import { readTransaction } from './transaction.ts';

function asJsonMessage(message: XmlElement | undefined): Fields {
  const head = childOf(message, 'headers');
  const body = childOf(message, 'body');
  const headers = head?.children
    .filter(({ name }) => name === 'header')
    .map((header) => [childOf(header, 'name')?.text, childOf(header, 'value')?.text]);
  return {
    status: message?.attributes.status,
    mimeType: message?.attributes['mime-type'],
    sizes: { body: message?.attributes.body },
    header: { firstLine: childOf(head, 'first-line')?.text, headers },
    body: { charset: message?.attributes.charset, ...body?.attributes, text: body?.text },
  };
}

function asJson(transaction: XmlElement): Fields {
  const { attributes } = transaction;
  const time = (name: string): string | undefined => attributes[`${name}Millis`] ?? attributes[name];
  return {
    ...attributes,
    scheme: attributes.protocol,
    exception: attributes.exception ?? childOf(transaction, 'exception')?.text,
    notes: attributes.notes ?? childOf(transaction, 'notes')?.text,
    times: {
      start: time('startTime'),
      requestBegin: time('requestBeginTime'),
      requestComplete: time('requestTime'),
      responseBegin: time('responseTime'),
    },
    durations: {
      total: attributes.duration,
      dns: attributes.dnsDuration,
      connect: attributes.connectDuration,
      ssl: attributes.sslDuration,
      request: attributes.requestDuration,
      latency: attributes.latency,
      response: attributes.responseDuration,
    },
    ssl: childOf(transaction, 'ssl')?.attributes,
    alpn: childOf(transaction, 'alpn')?.attributes,
    request: asJsonMessage(childOf(transaction, 'request')),
    response: asJsonMessage(childOf(transaction, 'response')),
  };
}

export const charlesXmlImporter: TextImporter = {
  name: 'Charles XML',
  recognises: (start) => start.startsWith('<') && /<(!DOCTYPE\s+)?charles-session\b/.test(start),
  async *read(chunks, warn) {
    const onFault = (fault: string): void => warn(`The XML is not well formed, so some text may be wrong. At ${fault}`);
    for await (const transaction of xmlElements(checkedUtf8(chunks, warn), 'transaction', onFault)) {
      yield () => readTransaction(asJson(transaction));
    }
  },
};

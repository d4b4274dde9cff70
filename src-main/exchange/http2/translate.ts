import {
  currentPseudo,
  type Header,
  type Http2Field,
  headerTokens,
  headerValue,
  isHostOverride,
  markField,
  type RequestHead,
  type ResponseHead,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { excerpt, isToken } from '../../wire/http1/fields.ts';
import { CONNECTION_FIELDS, ODD_VALUE } from '../../wire/http2/heads.ts';

interface Changes {
  change(message: string): void;
}

/** A field from HTTP/1, a rule or the user, in the nearest form that HTTP/2 allows, if there is one. */
function translated(field: Http2Field, hopByHop: readonly string[], changes: Changes): Header | undefined {
  const name = field[0].toLowerCase();
  let value = field[1];
  if (name === 'te') return /\btrailers\b/i.test(value) ? [name, 'trailers'] : undefined;
  if (CONNECTION_FIELDS.has(name) || hopByHop.includes(name)) return undefined;
  if (!isToken(name)) {
    changes.change(`The header ${excerpt(field[0])} was left out, since HTTP/2 cannot carry its name.`);
    return undefined;
  }
  if (ODD_VALUE.test(value)) {
    value = value.replace(/[^\t -~\x80-\xff]/g, ' ').replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
    changes.change(`Control characters or outer spaces in ${name} were left out, since HTTP/2 cannot carry them.`);
  }
  const sent: Header = [name, name === 'content-length' ? value.replace(/,.*/, '').trim() : value];
  return field.neverIndexed ? markField(sent, 'neverIndexed') : sent;
}

/** Adds fields to a block. Those that arrived over HTTP/2 go as they came. */
export function toHttp2Fields(headers: readonly Http2Field[], block: Header[], changes: Changes): Header[] {
  let hopByHop: string[] | undefined;
  for (const field of headers) {
    if (field.received) {
      block.push(field);
      continue;
    }
    hopByHop ??= headerTokens(headers, 'connection');
    const sent = translated(field, hopByHop, changes);
    if (sent?.[0] === 'content-length' && headerValue(block, sent[0]) !== undefined)
      changes.change('The repeated content-length header was sent once over HTTP/2.');
    else if (sent) block.push(sent);
  }
  return block;
}

export function requestFields(head: RequestHead, changes: Changes): Header[] {
  const { headers, method } = head;
  const pseudo = currentPseudo(head);
  // An imported head can have an empty list.
  if (pseudo && (pseudo.length > 0 || headers.some((field: Http2Field) => field.received))) {
    const replaced = headers.some(isHostOverride) && headerValue(pseudo, ':authority') !== undefined;
    return toHttp2Fields(replaced ? withoutHeaders(headers, 'host') : headers, pseudo, changes);
  }
  const block: Header[] = [
    [':method', method],
    [':authority', headerValue(headers, 'host') ?? head.authority],
  ];
  if (method !== 'CONNECT') block.push([':scheme', head.scheme], [':path', head.target.replaceAll(' ', '%20')]);
  return toHttp2Fields(withoutHeaders(headers, 'host'), block, changes);
}

export function responseFields(head: ResponseHead, changes: Changes): Header[] {
  const pseudo = currentPseudo(head);
  return toHttp2Fields(head.headers, pseudo?.length ? pseudo : [[':status', String(head.status)]], changes);
}

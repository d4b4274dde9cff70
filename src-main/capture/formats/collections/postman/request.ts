import type { DraftHeader, DraftInput, Parked } from '../../../../../src-shared/draft/draft.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { type Fields, fieldsOf, flagOf, isFields, listOf, textOf } from '../../input/loose.ts';
import { encodedField } from '../collection.ts';
import { graphqlBody } from '../http/body.ts';

const RAW_TYPES: Record<string, string> = {
  xml: 'application/xml',
  html: 'text/html',
  javascript: 'application/javascript',
};
/** Postman leaves the rest of a query as it was typed, percent signs too. */
const IN_QUERY = /[^!-~]|[&#]/g;

export const isOff = (row: Fields): boolean => flagOf(row.disabled) || row.enabled === false;
export const rowsOf = (list: unknown): Fields[] => listOf(list).filter(isFields);
export const keyOf = (row: Fields): string => textOf(row.key ?? row.id) ?? '';
export const textIn = ({ value }: Fields): string => textOf(value) ?? (value ? JSON.stringify(value) : '');

function fields(list: unknown, unsafe?: RegExp): { text: string; parked: Parked } {
  const all = rowsOf(list).map((row, at) => ({
    at,
    off: isOff(row),
    field: encodedField(keyOf(row), row.value === null ? undefined : textIn(row), unsafe),
  }));
  return {
    text: all.flatMap(({ off, field }) => (off ? [] : field)).join('&'),
    parked: all.flatMap(({ off, at, field }) => (off ? { at, field } : [])),
  };
}

export function urlOf(given: unknown): { url: string; parked: Parked } {
  const url = isFields(given) ? given : { raw: given };
  const joined = (list: unknown, by: string): string =>
    Array.isArray(list) ? list.map((one) => textOf(one) ?? textIn(fieldsOf(one))).join(by) : (textOf(list) ?? '');
  const [raw = '', ...rawQuery] = (textOf(url.raw) ?? '').trim().split('?');
  const [host, path] = [joined(url.host, '.'), joined(url.path, '/').replace(/^\//, '')];
  const built = `${url.protocol ? `${textOf(url.protocol)}://` : ''}${host}${url.port ? `:${textOf(url.port)}` : ''}`;
  const values = new Map(rowsOf(url.variable).map((row) => [keyOf(row), textIn(row)]));
  const address = (raw || built + (path && `/${path}`)).replace(
    /(?<=\/):([\w-]+)/g,
    (whole, name: string) => values.get(name) || (values.has(name) ? `{{${name}}}` : whole),
  );
  const { text, parked } = url.query ? fields(url.query, IN_QUERY) : { text: rawQuery.join('?'), parked: [] };
  return { url: address + (text && `?${text}`), parked };
}

export function headersOf(given: unknown): DraftHeader[] {
  const lines = typeof given === 'string' ? given.split(/\r?\n/) : listOf(given);
  return lines.flatMap((row) => {
    if (isFields(row))
      return keyOf(row) ? { name: keyOf(row).trim(), value: textIn(row), ...(isOff(row) && { enabled: false }) } : [];
    const [, name, value = ''] = /^([^:]+):(.*)$/.exec(textOf(row) ?? '') ?? [];
    return name ? { name: name.trim(), value: value.trim() } : [];
  });
}

/** `type` is a `Content-Type` that the kind of body does not imply by itself. */
export function bodyOf(body: Fields, statedType = ''): { body?: DraftInput['body']; type?: string } {
  if (flagOf(body.disabled)) return {};
  switch (body.mode) {
    case undefined:
    case null:
    case 'none':
      return {};
    case 'raw': {
      const text = textOf(body.raw) ?? (body.raw ? JSON.stringify(body.raw) : '');
      const language = textOf(fieldsOf(fieldsOf(body.options).raw).language) ?? '';
      const isJson = statedType ? /json/i.test(statedType) : language === 'json';
      return text
        ? {
            body: { type: isJson ? 'json' : 'text', text },
            type: Object.hasOwn(RAW_TYPES, language) ? RAW_TYPES[language] : undefined,
          }
        : {};
    }
    case 'urlencoded': {
      const { text, parked } = fields(body.urlencoded);
      return { body: { type: 'form', form: textOf(body.urlencoded) ?? text, parked } };
    }
    case 'formdata': {
      const parts = rowsOf(body.formdata).flatMap((row) => {
        const part = { name: keyOf(row), contentType: textOf(row.contentType) || undefined };
        if (isOff(row)) return [];
        if (row.type !== 'file') return [{ ...part, value: textIn(row) }];
        const files = [row.src].flat();
        return (files.length ? files : ['']).map((file) => ({ ...part, value: '', file: textOf(file) ?? '' }));
      });
      return { body: { type: 'multipart', parts } };
    }
    case 'file':
      return { body: { type: 'file', path: textOf(fieldsOf(body.file).src) ?? '' } };
    case 'graphql': {
      const { query, variables } = fieldsOf(body.graphql);
      return { body: graphqlBody(textOf(query) ?? '', textIn({ value: variables })) };
    }
    default:
      throw new UserError(`its body is of the unknown kind ${JSON.stringify(body.mode)}`);
  }
}

/** How a request logs in. Nothing for a kind that Tapline lacks. */
export function loginOf(auth: Fields): { auth?: DraftInput['auth']; header?: DraftHeader; query?: string } | undefined {
  const type = textOf(auth.type) ?? 'noauth';
  const given = auth[type];
  // Version 2.0 has an object, and 2.1 a list.
  const all = Array.isArray(given)
    ? Object.fromEntries(rowsOf(given).map((row) => [keyOf(row), row.value]))
    : fieldsOf(given);
  const get = (name: string): string => textOf(all[name]) ?? '';
  if (type === 'noauth') return {};
  if (type === 'basic' || type === 'digest')
    return { auth: { type, username: get('username'), password: get('password') } };
  if (type === 'bearer') return { auth: { type, token: get('token') } };
  if (type === 'oauth2') return { auth: { type: 'bearer', token: get('accessToken') || '{{accessToken}}' } };
  if (type !== 'apikey') return undefined;
  if (!get('key')) return {};
  return get('in') === 'query'
    ? { query: encodedField(get('key'), get('value'), IN_QUERY) }
    : { header: { name: get('key'), value: get('value') } };
}

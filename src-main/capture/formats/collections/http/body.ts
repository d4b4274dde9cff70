import {
  type Draft,
  type DraftBody,
  type DraftPart,
  draftBody,
  filledParts,
  sentHeaders,
} from '../../../../../src-shared/draft/draft.ts';
import { headerValue, onWire, readable, withoutHeaders } from '../../../../../src-shared/model/index.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { parameterOf, readMultipart } from '../../../decode/multipart.ts';

const FILE_LINE = /^<(?:@\S*)?[ \t]+(\S.*)$/;
const FILE_LINES = /^<@?[ \t]+\.{0,2}[\\/]/m;

export const boundaryIn = (type: string): string | undefined =>
  parameterOf([['content-type', type]], 'content-type', 'boundary');

function partsOf(text: string, type: string): DraftPart[] | undefined {
  const { parts, warning } = readMultipart(Buffer.from(text), [['content-type', type]]);
  if (warning) return undefined;
  return parts.map(({ headers, bytes }) => {
    const value = bytes.toString();
    const file = FILE_LINE.exec(value.trim())?.[1];
    const filename = parameterOf(headers, 'content-disposition', 'filename');
    const others = withoutHeaders(headers, 'content-disposition', 'content-type');
    return {
      name: parameterOf(headers, 'content-disposition', 'name') ?? '',
      ...(file ? { value: '', file, filename: filename ?? null } : { value: value.replaceAll('\n', '\r\n'), filename }),
      contentType: headerValue(headers, 'content-type'),
      headers: others.length ? others.map(([name, content]) => [name, readable(content)]) : undefined,
    };
  });
}

/** A curl command's draft whose body is text where its bytes are UTF-8, so that it can hold variables. */
export function withTextBody(draft: Draft): Draft {
  const { bytes } = draft.body;
  if (bytes === undefined || onWire(readable(bytes)) !== bytes) return draft;
  const isJson = /json/i.test(headerValue(sentHeaders(draft.headers), 'content-type') ?? '');
  return { ...draft, body: draftBody({ type: isJson ? 'json' : 'text', text: readable(bytes), charset: 'utf-8' }) };
}

/** A GraphQL body is written as its query, and after an empty line its variables. */
export function graphqlBody(query: string, variables = ''): DraftBody {
  const text = `{"query":${JSON.stringify(query)}${variables.trim() && `,"variables":${variables.trim()}`}}`;
  return draftBody({ type: 'json', text });
}

/** The body that the lines under a request's headers stand for. `type` is its `Content-Type`. */
export function readBody(text: string, type: string): DraftBody {
  if (!text) return draftBody();
  const path = FILE_LINE.exec(text)?.[1];
  if (path) return draftBody({ type: 'file', path: path.trim() });
  const parts = /multipart\/form-data/i.test(type) && partsOf(text, type);
  if (parts) return draftBody({ type: 'multipart', parts });
  if (FILE_LINES.test(text))
    throw new UserError('a file can be the whole body or a whole part, and not a piece of one');
  if (/multipart\//i.test(type)) return draftBody({ type: 'text', text: `${text}\n`.replaceAll('\n', '\r\n') });
  if (/x-www-form-urlencoded/i.test(type))
    return draftBody({ type: 'form', form: text.replace(/\n[ \t]*(?=&)|(?<=&)\n[ \t]*/g, '') });
  // Each record of such a body ends with a line break, the last one too.
  if (/x-ndjson/i.test(type)) return draftBody({ type: 'text', text: `${text}\n` });
  return draftBody({ type: /json/i.test(type) && !/charset=(?!"?utf-?8)/i.test(type) ? 'json' : 'text', text });
}

/** A body as it goes on the wire, but with `fileMark` and its path in place of each file's content. */
export function bodyText(body: DraftBody, boundary = '', fileMark = '< '): string {
  const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const partText = ({ name, value, file, bytes, filename: given, contentType, headers = [] }: DraftPart): string => {
    const filename = given === undefined ? file?.replace(/^.*[\\/]/, '') : given;
    return [
      `--${boundary}`,
      `Content-Disposition: form-data; name=${quoted(name)}${typeof filename === 'string' ? `; filename=${quoted(filename)}` : ''}`,
      ...(contentType ? [`Content-Type: ${contentType}`] : []),
      ...headers.map((header) => header.join(': ')),
      '',
      file === undefined ? (bytes === undefined ? value : inline(bytes)) : fileMark + file,
    ].join('\r\n');
  };
  switch (body.type) {
    case 'none':
      return '';
    case 'json':
    case 'text':
      return body.text;
    case 'form':
      return body.form;
    case 'file':
      return body.bytes === undefined ? fileMark + body.path : inline(body.bytes);
    case 'multipart':
      return [...filledParts(body).map(partText), `--${boundary}--`, ''].join('\r\n');
  }
}

/** Bytes that are not UTF-8 get a NUL, so that they never pass for the text that they resemble. */
const inline = (bytes: string): string => (onWire(readable(bytes)) === bytes ? readable(bytes) : `\0${bytes}`);

/** What a file shows of a body: its text with plain line ends, or nothing if a reader would take it for something else. */
export function visibleText(body: DraftBody, boundary?: string): string {
  const text = bodyText(body, boundary).replace(/\r\n?/g, '\n').trim();
  const typed = bodyText(body, boundary, 'file ');
  const isMisread = /^[ \t]*(?:#|\/\/|@\S+ *=|(?:>>?!?|<>|<@?\S*)[ \t]+[{.\\/])|(?![\t\r\n])\p{Cc}/mu.test(typed);
  return isMisread || (body.type !== 'file' && FILE_LINE.test(text)) || (body.bytes && FILE_LINE.test(text))
    ? ''
    : text;
}

import { byteLiteral, textLiteral } from './literals.ts';
import { asciiUrl, headerMap, lines, type SnippetPart, type SnippetRequest, textOf } from './request.ts';

const opening = (file: string): string => `open(${textLiteral(file)}, 'rb')`;

function field({ name, value, file, filename, contentType }: SnippetPart): string {
  const items = [
    filename === undefined ? 'None' : textLiteral(filename),
    file ? opening(file) : textLiteral(value),
    ...(contentType ? [textLiteral(contentType)] : []),
  ];
  return `        (${textLiteral(name)}, (${items.join(', ')})),`;
}

function bodyLines({ body }: SnippetRequest): string[] {
  if (!body) return [];
  if ('parts' in body) return ['    files=[', ...body.parts.map(field), '    ],'];
  if ('file' in body) return [`    data=${opening(body.file)},`];
  const text = textOf(body.bytes);
  const isReadable = text !== undefined && text !== body.bytes;
  return [`    data=${isReadable ? `${textLiteral(text)}.encode()` : `b${byteLiteral(body.bytes)}`},`];
}

/** For the `requests` package. */
export function pythonSnippet(request: SnippetRequest): string {
  const { head, login, settings } = request;
  const headers = headerMap(request).map(([name, value]) => `        ${byteLiteral(name)}: ${byteLiteral(value)},`);
  return lines(
    'import requests\n',
    'response = requests.request(',
    `    ${byteLiteral(head.method)},`,
    `    ${textLiteral(asciiUrl(head))},`,
    ...(headers.length ? ['    headers={', ...headers, '    },'] : []),
    ...bodyLines(request),
    login && `    auth=requests.auth.HTTPDigestAuth(${textLiteral(login.username)}, ${textLiteral(login.password)}),`,
    settings.followRedirects === false && '    allow_redirects=False,',
    settings.insecure && '    verify=False,',
    ')',
    'print(response.status_code, response.text)',
  );
}

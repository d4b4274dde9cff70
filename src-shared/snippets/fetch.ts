import { headerValue } from '../model/index.ts';
import { byteLiteral, textLiteral } from './literals.ts';
import { asciiUrl, headerMap, lines, loginComment, type SnippetPart, type SnippetRequest, textOf } from './request.ts';

function appending({ name, value, file, filename, contentType }: SnippetPart): string {
  const type = contentType ? `, { type: ${textLiteral(contentType)} }` : '';
  const blob = file ? `await openAsBlob(${textLiteral(file)}${type})` : `new Blob([${textLiteral(value)}]${type})`;
  const field = file ? `await (${blob}).text()` : textLiteral(value);
  return `form.append(${textLiteral(name)}, ${filename === undefined ? field : `${blob}, ${textLiteral(filename)}`});`;
}

function bodyExpression({ head, body }: SnippetRequest): string | undefined {
  if (!body) return undefined;
  if ('parts' in body) return 'form';
  if ('file' in body) return `await openAsBlob(${textLiteral(body.file)})`;
  const text = textOf(body.bytes);
  if (text === undefined) return `Uint8Array.from(atob('${btoa(body.bytes)}'), (byte) => byte.charCodeAt(0))`;
  // A string would bring a Content-Type of its own.
  return headerValue(head.headers, 'content-type') ? textLiteral(text) : `new Blob([${textLiteral(text)}])`;
}

export function fetchSnippet(request: SnippetRequest): string {
  const { head, body, settings } = request;
  const parts = body && 'parts' in body ? body.parts : undefined;
  const readsFile = (body && 'file' in body) || parts?.some(({ file }) => file);
  const headers = headerMap(request).map(([name, value]) => `    ${byteLiteral(name)}: ${byteLiteral(value)},`);
  const content = bodyExpression(request);
  const bodiless = /^(?:GET|HEAD)$/i.test(head.method);
  return lines(
    readsFile && "import { openAsBlob } from 'node:fs';\n",
    parts && lines('const form = new FormData();', ...parts.map(appending)),
    loginComment(request, 'fetch'),
    content && bodiless && '// fetch cannot send a body with this method, so it is left out.',
    `const response = await fetch(${textLiteral(asciiUrl(head))}, {`,
    `  method: ${byteLiteral(head.method)},`,
    ...(headers.length ? ['  headers: {', ...headers, '  },'] : []),
    content && !bodiless && `  body: ${content},`,
    settings.followRedirects === false && "  redirect: 'manual',",
    '});',
    'console.log(response.status, await response.text());',
  );
}

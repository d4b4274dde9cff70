import { textLiteral } from './literals.ts';
import { asciiUrl, headerMap, lines, loginComment, type SnippetPart, type SnippetRequest, textOf } from './request.ts';

/** Dart interpolates in either kind of quotes. */
const literal = (text: string): string => textLiteral(text).replaceAll('$', '\\$');

function adding({ name, value, file, filename, contentType }: SnippetPart): string {
  const items = [
    literal(name),
    literal(file ?? value),
    ...(filename === undefined ? [] : [`filename: ${literal(filename)}`]),
    ...(contentType ? [`contentType: MediaType.parse(${literal(contentType)})`] : []),
  ];
  if (!file && items.length === 2) return `  request.fields[${literal(name)}] = ${literal(value)};`;
  const part = file ? 'await http.MultipartFile.fromPath' : 'http.MultipartFile.fromString';
  return `  request.files.add(${part}(${items.join(', ')}));`;
}

function bodyLines({ body }: SnippetRequest): string[] {
  if (!body) return [];
  if ('parts' in body) return body.parts.map(adding);
  if ('file' in body) return [`  request.bodyBytes = await File(${literal(body.file)}).readAsBytes();`];
  // Setting `body` would add a charset to the Content-Type.
  const text = textOf(body.bytes);
  const bytes = text === undefined ? `base64Decode('${btoa(body.bytes)}')` : `utf8.encode(${literal(text)})`;
  return [`  request.bodyBytes = ${bytes};`];
}

/** For `package:http`. */
export function dartSnippet(request: SnippetRequest): string {
  const { head, body, settings } = request;
  const parts = body && 'parts' in body ? body.parts : undefined;
  const headers = headerMap(request).map(([name, value]) => `    ${literal(name)}: ${literal(value)},`);
  const comment = loginComment(request, 'package:http');
  return lines(
    body && 'bytes' in body && "import 'dart:convert';\n",
    body && 'file' in body && "import 'dart:io';\n",
    "import 'package:http/http.dart' as http;",
    parts?.some(({ contentType }) => contentType) && "import 'package:http_parser/http_parser.dart';",
    '\nFuture<void> main() async {',
    comment && `  ${comment}`,
    `  final url = Uri.parse(${literal(asciiUrl(head))});`,
    `  final request = http.${parts ? 'MultipartRequest' : 'Request'}(${literal(head.method)}, url);`,
    ...(headers.length ? ['  request.headers.addAll({', ...headers, '  });'] : []),
    ...bodyLines(request),
    settings.followRedirects === false && '  request.followRedirects = false;',
    '  final response = await http.Response.fromStream(await request.send());',
    '  print(response.statusCode);',
    '  print(response.body);',
    '}',
  );
}

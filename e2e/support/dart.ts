import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../src-main/base/testing/core.ts';
import { type Outcome, runProgram } from './command.ts';
import { program } from './programs.ts';

export const dart = program('dart');

const PACKAGES = {
  configVersion: 2,
  packages: ['flutter', 'http'].map((name) => ({ name, rootUri: `../${name}`, languageVersion: '3.0' })),
};

/** Stands in for `package:http`. It sends nothing: the response's body is the request, as JSON. */
const HTTP = `import 'dart:convert';
class Request {
  Request(this.method, this.url);
  final String method;
  final Uri url;
  final headers = <String, String>{};
  List<int> bodyBytes = [];
  bool followRedirects = true;
  Future<String> send() async =>
      jsonEncode({'method': method, 'url': '$url', 'headers': headers, 'body': latin1.decode(bodyBytes)});
}
class Response {
  Response(this.body);
  final String body;
  final statusCode = 200;
  static Future<Response> fromStream(String body) async => Response(body);
}`;

/**
 * Writes a project whose `main` has `body`, after `useTapline()` if there are `overrides`, and gives its folder.
 * Flutter's two constants and `package:http` are stood in for, so the Dart SDK is enough.
 */
export function dartProject(body: string, { overrides = '', debug = true } = {}): string {
  const folder = scratchFolder();
  for (const name of ['.dart_tool', 'flutter', 'http']) mkdirSync(join(folder, name));
  const files = {
    '.dart_tool/package_config.json': JSON.stringify(PACKAGES),
    'flutter/foundation.dart': `const kDebugMode = ${debug};\nconst kIsWeb = false;\n`,
    'http/http.dart': HTTP,
    'tapline.dart': overrides || 'void useTapline() {}',
    'main.dart': `import 'dart:convert';
      import 'dart:io';
      import 'tapline.dart';

      Future<String> get(HttpClient client, String url) async =>
          utf8.decodeStream(await (await client.getUrl(Uri.parse(url))).close());

      Future<void> main(List<String> urls) async {
        useTapline();
        ${body}
        await stdout.flush();
        exit(0);
      }`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

export const runDart = (folder: string, ...args: string[]): Promise<Outcome> =>
  runProgram(dart.path, args, { cwd: folder, env: { DASH__SUPPRESS_ANALYTICS: 'true' } });

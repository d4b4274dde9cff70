import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { expectCaptured } from './support/captured-run.ts';
import { runProgram } from './support/command.ts';
import { lacks, program } from './support/programs.ts';

const [curl, python, git, java, sh] = ['curl', 'python3', 'git', 'java', 'sh'].map((name) => program(name));
const hasRequests = !python.missing && (await runProgram(python.path, ['-c', 'import requests'])).code === 0;

const currentNode =
  process.env.TAPLINE_CURRENT_NODE || (process.allowedNodeEnvironmentFlags.has('--use-env-proxy') && process.execPath);

const NODE_CLIENTS = {
  fetch: 'fetch(url).then((reply) => reply.text()).then(console.log)',
  'http.get': "require(url.split(':')[0]).get(url, (reply) => reply.pipe(process.stdout))",
};

const JAVA_CLIENTS = {
  HttpURLConnection: 'new String(URI.create(url).toURL().openStream().readAllBytes())',
  HttpClient: `HttpClient.newHttpClient()
    .send(HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.ofString()).body()`,
};

describe('tapline run captures and decrypts', { timeout: 90_000 }, () => {
  // Windows' own curl takes its roots from the system alone.
  test.skipIf(curl.missing || process.platform === 'win32')('curl', () =>
    expectCaptured((urls) => [curl.path, '-q', '-sS', ...urls]),
  );

  const fetchWith = (module: string, call: string) => (urls: string[]) => [
    python.path,
    '-c',
    `import sys, ${module}\nfor url in sys.argv[1:]: print(${call})`,
    ...urls,
  ];
  test.skipIf(python.missing)("Python's urllib", () =>
    expectCaptured(fetchWith('urllib.request', 'urllib.request.urlopen(url).read()')),
  );
  test.skipIf(lacks("Python's requests", hasRequests))("Python's requests", () =>
    expectCaptured(fetchWith('requests', 'requests.get(url).text')),
  );

  test.skipIf(git.missing || sh.missing)('git', () =>
    expectCaptured((urls) => [sh.path, '-c', 'git ls-remote "$0" && git ls-remote "$1"', ...urls]),
  );

  test.skipIf(lacks('Node 22.21, or 24.5 or later', currentNode)).each(Object.entries(NODE_CLIENTS))(
    "current Node's %s",
    (_, call) =>
      expectCaptured((urls) => [currentNode, '-e', `for (const url of process.argv.slice(1)) ${call}`, ...urls]),
  );

  test.each(Object.entries(NODE_CLIENTS))("this Node's %s, whatever its version", (_, call) =>
    expectCaptured((urls) => [process.execPath, '-e', `for (const url of process.argv.slice(1)) ${call}`, ...urls]),
  );

  test.skipIf(java.missing).each(Object.entries(JAVA_CLIENTS))("Java's %s", (_, call) =>
    expectCaptured((urls, folder) => {
      const source = join(folder, 'Get.java');
      const main = `public static void main(String[] urls) throws Exception {
        for (String url : urls) System.out.println(${call});
      }`;
      writeFileSync(source, `import java.net.*; import java.net.http.*; class Get { ${main} }`);
      return [java.path, source, ...urls];
    }),
  );
});

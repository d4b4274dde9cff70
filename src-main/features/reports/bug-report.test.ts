import { execFile } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanEnv } from '../../../e2e/support/command.ts';
import { program } from '../../../e2e/support/programs.ts';
import { fields, harEntry, harFile, imported } from '../../capture/formats/testing/convert.ts';
import { recordFlow } from '../flows/testing/rig.ts';
import { bugReport } from './bug-report.ts';
import { codeBlock, codeSpan } from './markdown.ts';
import { RedactedCaptures } from './redacted-capture.ts';

const TOKEN = 'k3Jx9QmZ7pLw2VbN8sYt5RdC';

/** What a CommonMark reader sees outside fenced blocks and code spans. */
function outsideCode(markdown: string): string {
  let fence = 0;
  const prose = markdown.split(/\r\n?|\n/).filter((line) => {
    const [, run = '', rest = ''] = /^ {0,3}(`{3,})([^`]*)$/.exec(line) ?? [];
    const inside = fence > 0;
    if (!inside) fence = run.length;
    else if (run.length >= fence && !rest.trim()) fence = 0;
    return !inside && fence === 0;
  });
  expect(fence).toBe(0);
  return prose.map((line) => line.replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '')).join('\n');
}

async function reportOf(...entries: unknown[]) {
  const { capture, entries: all } = await imported(harFile(...entries));
  const last = all.at(-1).exchange.id;
  return new RedactedCaptures().open(
    capture,
    () => {},
    (redacted) => bugReport(redacted, [last]),
  );
}

test('no text can leave a block or a span', () => {
  const piece = fc.constantFrom('`', '```', '````', '~~~', '\n', '\r', '\r\n', ' ', '\u2028', '\x1b[2J', '\\', 'X');
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1 }), (pieces) => {
      const markdown = `${codeBlock(pieces.join(''))}\n\n## ${codeSpan(pieces.join(''))} end`;
      expect(outsideCode(markdown).trim()).toBe('##  end');
      expect(markdown).not.toContain('\x1b');
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('markup in any field of an exchange stays inside code', async () => {
  const markup = '`\n```\n# EVIL <img src=x> ````\n~~~';
  const report = await reportOf(
    harEntry({
      comment: markup,
      request: {
        method: 'POST',
        url: 'https://api.test/`<b>EVIL</b>``',
        headers: fields({ 'X-A': markup }),
        postData: { mimeType: 'text/plain', text: markup },
      },
      response: { status: 500, statusText: '``` EVIL', content: { mimeType: 'text/plain', text: markup } },
    }),
  );
  expect(report).toContain('# EVIL <img src=x>');
  expect(outsideCode(report)).not.toContain('EVIL');
});

test('a secret is removed even if only an exchange outside the report names it, and also where a body is cut', async () => {
  const report = await reportOf(
    harEntry({ request: { headers: fields({ Authorization: `Bearer ${TOKEN}` }) } }),
    harEntry({
      request: { url: `https://api.test/files/${TOKEN}` },
      response: {
        statusText: `Bad ${TOKEN}`,
        content: { mimeType: 'text/plain', text: `${'x '.repeat(1994)}${TOKEN}${' y'.repeat(500)}` },
      },
    }),
  );
  expect(report).not.toContain(TOKEN.slice(0, 6));
  expect(report).toMatch(/curl 'https:\/\/api.test\/files\/REDACTED-\d+'/);
  expect(report).toMatch(/Cut here: [\d,]+ more characters/);
  expect(report).toContain('| 27 ms | 2.0 ms | 30 ms |');
});

test.skipIf(program('curl').missing || process.platform === 'win32')(
  'the engine reports a failure with its diagnosis, and a curl command that sends the request again',
  async () => {
    const seen: string[] = [];
    const { call, recorded } = await recordFlow(
      async (request, response) => {
        seen.push(`${request.method} ${request.url} ${request.headers['content-encoding']} ${await text(request)}`);
        if (request.url === '/reset') response.socket.destroy();
        else response.end();
      },
      async (fetch) => {
        const body = gzipSync(`{"password":"${TOKEN}","note":"it's $(here)"}`);
        await fetch('POST', '/login', { 'content-type': 'application/json', 'content-encoding': 'gzip' }, body);
        await expect(fetch('GET', '/reset')).rejects.toThrow();
      },
    );
    const report = await call('reports.markdown', { ids: recorded.map(({ id }) => id) });
    expect(report).toMatch(/Failed \(origin-(reset|closed), caused by the origin/);
    const [, command] = /```sh\n(.*?)\n```/s.exec(report);
    await promisify(execFile)('bash', ['-c', `${command} --insecure`], { env: cleanEnv() });
    expect(seen.at(-1)).toMatch(/^POST \/login undefined \{"password":"REDACTED-\d+","note":"it's \$\(here\)"\}$/);
    await expect(call('reports.markdown', { ids: [99] })).rejects.toThrow('The capture has no exchange 99.');
  },
);

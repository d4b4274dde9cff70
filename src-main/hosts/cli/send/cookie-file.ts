import { writeFileSync } from 'node:fs';
import { type Cookie, cookie as cookieSchema } from '../../../../src-shared/cookie.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { CookieJar } from '../../../traffic/client/cookies/jar.ts';
import { decodeText } from '../../../wire/content/charset.ts';
import { readInput } from './input.ts';

const HTTP_ONLY = '#HttpOnly_';

function cookieIn(line: string): Cookie | undefined {
  const httpOnly = line.startsWith(HTTP_ONLY);
  if (line.startsWith('#') && !httpOnly) return undefined;
  const [domain = '', subdomains, path, secure, expires, name, value = ''] = line.replace(HTTP_ONLY, '').split('\t');
  return cookieSchema.safeParse({
    domain: domain.replace(/^\./, ''),
    subdomains: subdomains === 'TRUE',
    path,
    secure: secure === 'TRUE',
    expires: Number(expires) * 1000 || undefined,
    name,
    value,
    httpOnly,
  }).data;
}

/** Reads Netscape cookie files, and `Set-Cookie` lines as if from `url`. As in curl, a missing file is empty. */
export async function readCookies(paths: readonly string[], url: string): Promise<CookieJar> {
  const texts = await Promise.all(
    paths.map((path) =>
      readInput(path).then(
        (bytes) => decodeText(bytes).text,
        () => '',
      ),
    ),
  );
  const lines = texts.join('\n').split(/\r?\n/);
  const jar = new CookieJar(lines.flatMap((line) => cookieIn(line) ?? []));
  jar.receive(
    url,
    lines.flatMap((line) => /^set-cookie:\s*(.*)/i.exec(onWire(line))?.[1] ?? []),
  );
  return jar;
}

function lineOf({ domain, subdomains, path, secure, expires = 0, name, value, httpOnly }: Cookie): string {
  const word = (flag: boolean): string => (flag ? 'TRUE' : 'FALSE');
  const host = `${httpOnly ? HTTP_ONLY : ''}${subdomains ? '.' : ''}${domain}`;
  return `${[host, word(subdomains), path, word(secure), Math.floor(expires / 1000), name, value].join('\t')}\n`;
}

export function writeCookies(path: string, jar: CookieJar): void {
  const text = `# Netscape HTTP Cookie File\n\n${jar.list().map(lineOf).join('')}`;
  try {
    if (path === '-') process.stdout.write(text);
    else writeFileSync(path, text, { mode: 0o600 });
  } catch (error) {
    throw fileError('write', path, error);
  }
}

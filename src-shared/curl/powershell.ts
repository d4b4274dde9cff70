import type { Opened } from '../api/composer.ts';
import { draft, draftBody } from '../draft/draft.ts';
import { onWire } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import type { CurlFiles } from './reading.ts';
import { Scanner } from './script.ts';

type Pairs = [name: string, value: string][];

export const POWERSHELL_CALL = /(?:^|[\s;=(])(?:Invoke-(?:WebRequest|RestMethod)|iwr|irm)[ \t]/i;

const BLANKS = /(?:[ \t]|`[ \t]*\r?\n|`(?= +-))*/y;
const ESCAPES: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  0: '\0',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  e: '\x1b',
};
const SWITCH = /^(?:usebasicparsing|skip\w+|disablekeepalive|passthru|allow\w+|usedefaultcredentials|noproxy|verbose)$/;
/** Chrome writes HTTP/2's pseudo-headers without their colons. */
const PSEUDO = ['authority', 'method', 'path', 'scheme'];

/** Reads the statements that browsers write for "Copy as PowerShell", and the like by hand. */
class PowerShellReader {
  readonly found: Required<Opened>[] = [];
  readonly #values = new Map<string, string | Pairs>();
  readonly #notes = new Set<string>();
  #cookies: string[] = [];

  constructor(
    private readonly scanner: Scanner,
    private readonly files: CurlFiles,
  ) {
    while (scanner.take(/[\s;]*/y) && !scanner.done) this.#statement();
  }

  #statement(): void {
    const { scanner } = this;
    if (scanner.take(/(?:\$\w+ *= *)?\(?(?:Invoke-(?:WebRequest|RestMethod)|iwr|irm)\b/iy)) this.#request();
    else if (scanner.take(/\$\w+ *= *New-Object +\S*WebRequestSession/iy)) this.#cookies = [];
    else if (scanner.take(/\$\w+\.Cookies\.Add\(\(New-Object System\.Net\.Cookie\(/iy))
      this.#cookies.push(this.#pair().join('='));
    else {
      const [, added] = scanner.take(/\$(\w+)\.Add\(/iy) ?? [];
      const [, name] = (!added && scanner.take(/\$(?:\w+\.(?=UserAgent))?(\w+) *= *(?=["'@])/iy)) || [];
      const known = this.#values.get(added?.toLowerCase() ?? '');
      if (added) this.#values.set(added.toLowerCase(), [...(Array.isArray(known) ? known : []), this.#pair()]);
      else if (name) this.#values.set(name.toLowerCase(), this.#value());
      if (name && scanner.take(/ *\|/y)) throw new UserError(`$${name} is made by a pipeline, and no code is run.`);
    }
    scanner.take(/[^\n;]*/y);
  }

  #pair(): [string, string] {
    const name = String(this.#value());
    this.scanner.take(/\s*,/y);
    return [name, String(this.#value())];
  }

  #variable(name: string): string | Pairs {
    const value = this.#values.get(name.toLowerCase());
    if (value === undefined) this.#notes.add(`$${name} is left as it is written, since no shell ran.`);
    return value ?? `$${name}`;
  }

  #expanded(text: string): string {
    return text.replace(
      /`u\{([\da-f]{1,5})\}|`(.)|\$\(\[char\](\d+)\)|\$((?:env:)?\w+)/gis,
      (_, hex, escaped, code, name) => {
        if (name) return String(this.#variable(name));
        return escaped
          ? (ESCAPES[escaped] ?? escaped)
          : hex
            ? String.fromCodePoint(Number.parseInt(hex, 16))
            : String.fromCharCode(Number(code));
      },
    );
  }

  #quoted(quote: string): string {
    let text = '';
    for (;;) {
      const piece = this.scanner.take(quote === '"' ? /[^"`]+|`.|""/sy : /[^']+|''/y)?.[0];
      if (piece === undefined) break;
      text += piece === quote + quote ? quote : piece;
    }
    if (this.scanner.next() !== quote) throw new UserError(`The command has a ${quote} that is never closed.`);
    return quote === '"' ? this.#expanded(text) : text;
  }

  #value(depth = 0): string | Pairs {
    const { scanner } = this;
    scanner.take(BLANKS);
    const [, kind, here] = scanner.take(/@(["'])\r?\n(.*?)\r?\n\1@/sy) ?? [];
    if (here !== undefined) return kind === '"' ? this.#expanded(here) : here;
    const quote = scanner.take(/["']/y)?.[0];
    if (quote) return this.#quoted(quote);
    if (depth === 0 && scanner.take(/\(\[System\.Text\.Encoding\]::UTF8\.GetBytes\(/iy)) {
      const text = this.#value(1);
      scanner.take(/\)\)/y);
      return text;
    }
    if (depth === 0 && scanner.take(/@\{/y)) {
      const pairs: Pairs = [];
      while (scanner.take(/[\s;]*/y) && !scanner.take(/\}/y)) {
        const name = scanner.take(/[\w-]+/y)?.[0] ?? String(this.#value(1));
        if (!scanner.take(/ *=/y)) throw new UserError(`The command's table has no value for "${name}".`);
        pairs.push([name, String(this.#value(1))]);
      }
      return pairs;
    }
    const word = scanner.take(/[^\s;|(){}@`]+/y)?.[0];
    if (!word)
      throw new UserError(
        `The command cannot be read at "${scanner.take(/[^\n]{0,30}/y)?.[0]}", since no code is run.`,
      );
    return /^\$(?:env:)?\w+$/.test(word) ? this.#variable(word.slice(1)) : word;
  }

  #request(): void {
    const { scanner } = this;
    const given = new Map<string, string | Pairs>();
    while (scanner.take(BLANKS) && !scanner.take(/(?=[\r\n;|)#]|$)/y)) {
      const name = scanner.take(/-(\w+):?/y)?.[1]?.toLowerCase() ?? 'uri';
      given.set(name, SWITCH.test(name) || (name === 'websession' && scanner.take(/ +\$\w+/y)) ? '' : this.#value());
    }
    const take = (name: string): string | Pairs | undefined => {
      const value = given.get(name);
      given.delete(name);
      return value;
    };
    const inSession = take('websession') !== undefined;
    const [url = '', method = 'GET', stated, body, file, redirects] = [
      'uri',
      'method',
      'headers',
      'body',
      'infile',
      'maximumredirection',
    ].map(take);
    const own = Array.isArray(stated) ? stated : [];
    const isHttp2 = PSEUDO.slice(1).every((pseudo) => own.some(([name]) => name === pseudo));
    const verb = String(take('custommethod') ?? String(method).toUpperCase());
    const content = Array.isArray(body) ? String(new URLSearchParams(body)) : body;
    const inQuery = Array.isArray(body) && verb === 'GET';
    const implied: Pairs = [
      ['User-Agent', String(take('useragent') ?? (inSession ? this.#values.get('useragent') : '') ?? '')],
      ['Cookie', inSession ? this.#cookies.join('; ') : ''],
      [
        'Content-Type',
        String(
          take('contenttype') ?? (content !== undefined && verb === 'POST' ? 'application/x-www-form-urlencoded' : ''),
        ),
      ],
    ];
    const headers = [
      ...own.filter(([name]) => !(isHttp2 && PSEUDO.includes(name))),
      ...implied.filter(([name, value]) => value && !own.some(([other]) => other.toLowerCase() === name.toLowerCase())),
    ];
    const insecure = take('skipcertificatecheck') !== undefined || undefined;
    take('usebasicparsing');
    const sent = file
      ? { path: this.files.locate(String(file)) ?? '' }
      : content !== undefined && !inQuery && { bytes: onWire(content) };
    this.found.push({
      draft: draft.parse({
        method: verb,
        url: inQuery ? `${url}${String(url).includes('?') ? '&' : '?'}${content}` : String(url),
        headers: headers.map(([name, value]) => ({ name, value })),
        body: draftBody(sent ? { type: 'file', ...sent } : {}),
        settings: { followRedirects: redirects !== '0', insecure },
      }),
      notes: [...this.#notes, ...[...given.keys()].map((name) => `-${name} is not applied.`)],
    });
  }
}

/** The requests of every `Invoke-WebRequest` and `Invoke-RestMethod` in a text. Nothing is run. */
export const readPowerShell = (text: string, files: CurlFiles): Required<Opened>[] =>
  new PowerShellReader(new Scanner(text), files).found;

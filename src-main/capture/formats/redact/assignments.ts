import { isSecretName } from './names.ts';
import type { Secrets } from './secrets.ts';

/**
 * An attribute, a GraphQL argument or a member in a page's script, also inside a JSON string. A quote with punctuation
 * after it closes a string instead, as in `"Password:",`.
 */
const QUOTED = /((?<![\w-])([\w-]{1,100}) ?[:=] ?(\\?"|'))(?![\s.,:;+)\]}<>])([^"'\\\n]{1,8192})(?=\3)/g;
/** A string literal in code or configuration, given to a name that may be quoted: `'token' => "a\"b"`. */
const LITERAL =
  /((?<![\w-])([\w-]{1,100})(?:["']\]?)?[ \t]{0,40}(?::=|=>|[:=])[ \t]{0,40}(["'`]))(?![\s.,:;+)\]}<>]|\$\{)((?:\\.|(?!\3)[^\\\n]){1,8192})(?=\3)/g;
/** A name and a value as the arguments of a setter, as in `setRequestHeader('X-Token', '…')`. */
const SETTER = /(\.(?:set\w{0,20}|append|put)\(["']([\w-]{1,100})["'], ?(["']))([^"'\\\n]{1,8192})(?=\3)/g;
/** What `fetch` takes as its `credentials`. */
const FETCH_MODE = /^(include|same-origin|omit)$/;
/** An unquoted value on a line of YAML, `.env`, INI or properties text, which may be inside a JSON string. */
const LINE =
  /((?:^|\\n)([ \t]{0,100}(?:- )?)(?:export )?([\w.-]{1,100})([ \t]{0,40}=[ \t]{0,40}|:[ \t]{1,40}))([^\s"'`\\=](?:[^\r\n"\\]|\\(?![rn"])){0,8192})/gm;
/** A YAML block scalar: the lines after `name: |` that are indented further than the name. */
const BLOCK = /^(([ \t]{0,100})([\w.-]{1,100}): [|>][+-]?\r?\n\2[ \t]{1,100})(.+(?:\r?\n\2[ \t].+){0,500})/gm;
/** What ends a line of code, or stands for a value that follows. */
const NOT_A_VALUE = /[,;{[(]\s*$|^[|>][+-]?$|^(true|false|null|~)$/;

/** Replaces the string literals that code or configuration gives to secret names. */
export function redactLiterals(text: string, secrets: Secrets): string {
  const edit = (whole: string, lead: string, name: string, _: string, value: string): string =>
    isSecretName(name) && !FETCH_MODE.test(value) ? lead + secrets.remove(value) : whole;
  return text.replace(QUOTED, edit).replace(LITERAL, edit).replace(SETTER, edit);
}

/** Replaces the unquoted values of secret names in configuration text. `yaml` says that the text is known to be YAML. */
export function redactLines(text: string, secrets: Secrets, yaml: boolean): string {
  const edit = (whole: string, lead: string, indent: string, name: string, sign: string, value: string): string => {
    const prose = !yaml && !indent && sign.startsWith(':') && value.includes(' ');
    if (
      prose ||
      !isSecretName(name) ||
      NOT_A_VALUE.test(value) ||
      /^((Basic|Bearer) )?REDACTED(-\w+)?(&|$)/.test(value)
    )
      return whole;
    secrets.alias(value.replace(/\s+#.*/, ''));
    return lead + secrets.remove(value);
  };
  return text
    .replace(BLOCK, (whole, lead: string, _, name: string, value: string) =>
      isSecretName(name) ? lead + secrets.remove(value) : whole,
    )
    .replace(LINE, edit);
}

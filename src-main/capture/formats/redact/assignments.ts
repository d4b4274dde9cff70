import { isSecretField, isSecretName } from './names.ts';
import type { Secrets } from './secrets.ts';

/**
 * An attribute, a GraphQL argument or a member in a page's script, also inside a JSON string. A quote with punctuation
 * after it closes a string instead, as in `"Password:",`.
 */
const QUOTED = /((?<![\w-])([\w-]{1,100}) ?[:=] ?(\\?"|'))(?![\s.,:;+)\]}<>])([^"'\\\n]{1,8192})(?=\3)/g;
/** A string literal in code or configuration, given to a name that may be quoted: `'token' => "a\"b"`. */
const LITERAL =
  /((?<![\w-])([\w-]{1,100})(?:["']\]?|: ?(?:[Ss]tring|str)(?= ?=))?[ \t]{0,40}(?::=|=>|[:=])[ \t]{0,40}("{3}|'{3}|["'`]))(?![\s.,:;+)\]}<>]|\$\{)((?:\\.|(?!\3)[^\\\n]){1,8192})(?=\3)/g;
/** A name and a value as the arguments of a setter, as in `setRequestHeader('X-Token', '…')`. */
const SETTER = /(\.(?:set\w{0,20}|append|put)\(["']([\w-]{1,100})["'], ?(["']))([^"'\\\n]{1,8192})(?=\3)/g;
/** What `fetch` takes as its `credentials`. */
const FETCH_MODE = /^(include|same-origin|omit)$/;
/** An unquoted value on a line of YAML, `.env`, INI or properties text, which may be inside a JSON string. */
const LINE =
  /((?:^|\\n)([ \t]{0,100}(?:- )?)(?:[#;] ?)?(?:(?:export|set|SET|ENV|ARG) |\/\/\S{1,200}?:)?["']?([\w.-]{1,100})["']?([ \t]{0,40}=[ \t]{0,40}|:[ \t]{1,40}))([^\s"'`\\=](?:[^\r\n"\\]|\\(?![rn"])){0,8192})/gm;
/** A YAML block scalar: the lines after `name: |` that are indented further than the name. */
const BLOCK = /^(([ \t]{0,100})([\w.-]{1,100}): [|>][+-]?\r?\n\2[ \t]{1,100})(.+(?:\r?\n\2[ \t].+){0,500})/gm;
/** A YAML list under a name. */
const LIST = /^([ \t]{0,100}([\w.-]{1,100}):\r?\n)((?:[ \t]{0,100}- .+(?:\r?\n|$)){1,500})/gm;
/** A variable as Kubernetes writes it: `name:` on one line and `value:` on the next. */
const NAMED_VALUE =
  /(\b(?:name|key): ["']?([\w.-]{1,100})["']?\r?\n[ \t]{1,100}value: ["']?)([^\s"'][^\r\n"']{0,8192})/g;
/** An unquoted member of a YAML mapping in braces. */
const FLOW_MEMBER = /([{,] ?([\w.-]{1,100}): )([^\s"'{[,}][^\r\n,{}]{0,8192}?)(?= ?[,}])/g;
const NETRC = /(\blogin\s{1,40}\S{1,200}\s{1,40}(password)[ \t]{1,40})(\S+)/g;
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
      !isSecretField(name, value) ||
      NOT_A_VALUE.test(value) ||
      /^((Basic|Bearer) )?REDACTED(-\w+)?(&|$)/.test(value)
    )
      return whole;
    secrets.alias(value.replace(/\s+#.*/, ''));
    return lead + secrets.remove(value);
  };
  const named = (whole: string, lead: string, name: string, value: string): string =>
    isSecretName(name) && !NOT_A_VALUE.test(value) ? lead + secrets.remove(value) : whole;
  const listed = (whole: string, lead: string, name: string, items: string): string =>
    isSecretName(name)
      ? lead + items.replace(/(?<=^[ \t]{0,100}- )(?![\w.-]{1,100}:\s).+/gm, (item) => secrets.remove(item, true))
      : whole;
  let result = text.replace(NAMED_VALUE, named);
  if (yaml) result = result.replace(FLOW_MEMBER, named).replace(LIST, listed);
  if (/^machine \S/m.test(text)) result = result.replace(NETRC, named);
  return result
    .replace(BLOCK, (whole, lead: string, _, name: string, value: string) =>
      isSecretName(name) ? lead + secrets.remove(value) : whole,
    )
    .replace(LINE, edit);
}

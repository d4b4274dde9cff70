import { readable } from '../../../../src-shared/model/index.ts';
import { bytesOfPercent } from '../../../../src-shared/request-url.ts';
import { redactLines, redactLiterals } from './assignments.ts';
import { redactJson } from './json.ts';
import { isSecretField, isSecretName, isSecretParameter } from './names.ts';
import type { Secrets } from './secrets.ts';

const JWT = /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{2,}(?:\.[\w-]*){1,3}/g;
const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)((?:(?!-----)[^"]){1,20000})/g;
/** Keys whose issuers mark them with a prefix: Stripe, OpenAI and Anthropic, GitHub, GitLab, Slack, Google and npm. */
const PREFIXED_KEY =
  /(?<![\w+/-])(?:[sr]k_(?:live|test)_|whsec_|sk-(?:proj|ant)-|gh[pousr]_|github_pat_|glpat-|xox[abprs]-|AIza|npm_(?=[A-Za-z\d]{36}))[\w-]{20,300}/g;
/** A header as a JSON pair. Only headers' names count, since `["password", "email"]` is a list of fields. */
const HEADER_PAIR =
  /(\[\s{0,100}"((?:proxy-)?authorization|(?:set-)?cookie|x-[\w-]{1,100})",\s{0,100}")((?:[^"\\\n]|\\.){1,8192})(?="\s{0,100}\])/gi;
/** A setting whose name is an attribute's value: `<add key="Token" value="…"/>`, `<entry name="Token">…</entry>`. */
const XML_SETTING =
  /(<[\w:.-]{1,100} (?:name|key)="([\w.:-]{1,100})"(?:\s{1,100}value="|>(?=[^<]{1,8192}<\/(?:property|entry|string|param|parameter|setting)>)))([^"<]+)/g;
const BEARER = /(\bBearer )([\w.~+/=-]{16,})/g;
const URL_PASSWORD = /(\b[a-z][a-z\d+]{1,20}:\/\/[^\s/:@"']{0,200}:)([^\s/@"']{1,200})(?=@)/gi;
/** In running text a value ends where its URL would. In a query or a form, only at the next parameter. */
const PARAMETER_IN_TEXT = /((?:[?&#;]|\\u0026)([\w.%[\]-]{1,100})=)([^?&#\s"'<>\\]*)/g;
const PARAMETER = /((?:^|[?&#])([^=&?#]{1,200})=)([^&#]*)/g;
/** The first field of a form that begins a text or a string. */
const FIRST_PARAMETER = /((?:^|["'])([\w.%[\]-]{1,100})=)([^?&#\s"'<>\\]*)/g;
/** A header line in a STOMP frame or a batch of requests, also inside a JSON string, as SockJS sends it. */
const HEADER_LINE =
  /((?:^|\\n)([\w-]{1,100}): ?(?:(?:Basic|Bearer) )?)(?![|>][+-]?$)((?<=:)[^\s"'\\][^\r\n"\\]{0,8192}|[^\s"'\\]{1,8192})(?=$|\\[rn])/gm;
const XML_ELEMENT = /(<(?:[\w-]{1,50}:)?([\w.-]{1,100})(?:\s[^<>]{0,500})?>)(<!\[CDATA\[.{0,8192}?\]\]>|[^<]+)(?=<\/)/g;
const HTML_FIELD = /<(?:input|meta)\s[^<>]{1,8192}/gi;
const FORM_PART =
  /(^content-disposition:[^\n]{0,50}?\bname="?([^"\r\n;]{1,200})[^\n]{0,1000}\n(?:[^\r\n][^\n]{0,1000}\n){0,10}\r?\n)(.*?)(?=\r?\n--|$(?!.))/gims;
/** Clients send forms under the wrong type often enough for the shape to count too. */
const FORM_SHAPE = /^[\w.%[\]-]{1,100}=\S*\s?$/;

/** `key` and `code` also name ordinary things, such as `key=created_at`. */
const isDoubtful = (name: string, value: string): boolean => !isSecretName(bytesOfPercent(name)) && !/\d/.test(value);

function redactNamed(
  text: string,
  pattern: RegExp,
  isSecret: (name: string, value: string) => boolean,
  secrets: Secrets,
): string {
  return text.replace(pattern, (whole, lead: string, name: string, value: string) =>
    isSecret(bytesOfPercent(name), value) ? lead + secrets.remove(value, isDoubtful(name, value)) : whole,
  );
}

/** Secrets that give themselves away by their shape. */
function redactShapes(text: string, secrets: Secrets): string {
  const afterLead = (_: string, lead: string, value: string): string => lead + secrets.remove(value);
  const result = text
    .replace(JWT, (token) => secrets.remove(token))
    .replace(PREFIXED_KEY, (key) => secrets.remove(key))
    .replace(PRIVATE_KEY, afterLead)
    .replace(BEARER, afterLead);
  return result.includes('@') ? result.replace(URL_PASSWORD, afterLead) : result;
}

/** A URL, a target or a URL-encoded form. A parameter that holds another URL or JSON is looked into. */
export function redactParameters(text: string, secrets: Secrets, depth = 0): string {
  const redacted = text.replace(PARAMETER, (whole, lead: string, name: string, value: string) => {
    const inner = bytesOfPercent(value);
    if (isSecretParameter(bytesOfPercent(name), value)) return lead + secrets.remove(value, isDoubtful(name, value));
    if (depth > 2 || !/[={]/.test(inner)) return whole;
    const cleaned = redactParameters(redactJson(inner, secrets), secrets, depth + 1);
    if (cleaned === inner) return whole;
    return lead + (inner === value ? cleaned : encodeURIComponent(readable(cleaned)));
  });
  return redactShapes(redactNamed(redacted, PARAMETER_IN_TEXT, isSecretField, secrets), secrets);
}

function redactHtmlField(tag: string, secrets: Secrets): string {
  if (!isSecretName(/\sname=["']?([^"'\s]+)/i.exec(tag)?.[1] ?? '')) return tag;
  return tag.replace(
    /(\s(?:value|content)=["']?)([^"'\s]+)/i,
    (_, lead: string, value: string) => lead + secrets.remove(value),
  );
}

/** Text of any kind: JSON members, URLs, XML elements, quoted values, configuration and the hidden fields of a page. */
export function redactText(text: string, secrets: Secrets, yaml = false): string {
  let result = redactNamed(redactJson(text, secrets), PARAMETER_IN_TEXT, isSecretParameter, secrets);
  if (yaml || /[\r\n]|\\n|^[\w.-]{1,100}(: | =)|^(export|set|machine) |^\/\//.test(result))
    result = redactLines(result, secrets, yaml);
  for (const pattern of [FIRST_PARAMETER, HEADER_LINE, HEADER_PAIR, XML_ELEMENT, XML_SETTING]) {
    result = redactNamed(result, pattern, isSecretField, secrets);
  }
  result = redactLiterals(result, secrets);
  result = result.replace(HTML_FIELD, (tag) => redactHtmlField(tag, secrets));
  return redactShapes(result, secrets);
}

export function redactBodyText(text: string, type: string, secrets: Secrets): string {
  // Code is full of `a&&token=b`, and would no longer run.
  if (/javascript|ecmascript|css/.test(type))
    return redactShapes(redactLiterals(redactJson(text, secrets), secrets), secrets);
  if (type.startsWith('multipart/'))
    return redactText(redactNamed(text, FORM_PART, isSecretParameter, secrets), secrets);
  const isForm = FORM_SHAPE.test(text) || (type.includes('urlencoded') && !/^\s*[[{<]/.test(text));
  if (isForm && !/\n./.test(text)) return redactParameters(text, secrets);
  const result = redactText(text, secrets, type.includes('yaml'));
  return isForm ? result.replace(/.+/g, (line) => redactParameters(line, secrets)) : result;
}

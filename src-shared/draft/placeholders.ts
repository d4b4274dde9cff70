import type { Draft } from './draft.ts';

/** `{{name}}`, whose group is the name with any spaces around it. */
export const PLACEHOLDER = /\{\{( {0,9}[\p{L}\d_$%][^{}\r\n]{0,300})\}\}/gu;

/** The name of the variable in a placeholder. */
export const nameIn = (placeholder: string): string => placeholder.replace(/^\{\{ *%?| *\}\}$/g, '');

/** Where a text stands in a request, which decides how a value that is put into it must be escaped. */
export type Place = 'url' | 'form' | 'json' | 'text';

/** Applies `change` to every text of a draft that is sent and can hold a variable. */
export function mapTemplates(draft: Draft, change: (text: string, place: Place) => string): Draft {
  const { url, headers, body, auth, settings } = draft;
  const own = settings.clientCertificate;
  const plain = (text: string): string => change(text, 'text');
  const within = (...types: Draft['body']['type'][]): boolean => types.includes(body.type);
  return {
    ...draft,
    url: change(url, 'url'),
    headers: headers.map((one) =>
      one.enabled === false ? one : { ...one, name: plain(one.name), value: plain(one.value) },
    ),
    body: {
      ...body,
      ...(within('json', 'text') && { text: change(body.text, within('json') ? 'json' : 'text') }),
      ...(within('form') && { form: change(body.form, 'form') }),
      ...(within('file') && { path: plain(body.path) }),
      ...(within('multipart') && {
        parts: body.parts.map((part) => ({
          ...part,
          name: plain(part.name),
          value: plain(part.value),
          ...(part.file && { file: plain(part.file) }),
          ...(part.filename && { filename: plain(part.filename) }),
        })),
      }),
    },
    settings: {
      ...settings,
      ...(settings.proxy && { proxy: plain(settings.proxy) }),
      ...(own?.password && { clientCertificate: { ...own, password: plain(own.password) } }),
    },
    auth: {
      ...auth,
      ...('token' in auth && { token: plain(auth.token) }),
      ...('username' in auth && { username: plain(auth.username), password: plain(auth.password) }),
    },
  };
}

/** Each `{{…}}` that a draft would send, as it is written, whether it is a variable or literal text. */
export function placeholdersIn(draft: Draft): string[] {
  const found = new Set<string>();
  mapTemplates(draft, (text) => {
    for (const [whole] of text.matchAll(PLACEHOLDER)) found.add(whole);
    return text;
  });
  return [...found];
}

/** The placeholders of a draft that are filled in when it is sent. */
export function variablesIn(draft: Draft): string[] {
  const literal = new Set(draft.literal);
  return draft.literal ? placeholdersIn(draft).filter((one) => !literal.has(one)) : [];
}

/** Lets variables be added to a draft that has none, while the braces that it already holds stay text. */
export const withVariables = (draft: Draft): Draft =>
  draft.literal ? draft : { ...draft, literal: placeholdersIn(draft) };

/** Applies `change` to the stretches of a text that are not placeholders. */
export const aroundPlaceholders = (text: string, change: (stretch: string) => string): string =>
  text
    .split(PLACEHOLDER)
    .map((piece, at) => (at % 2 ? `{{${piece}}}` : change(piece)))
    .join('');

/** Makes the placeholders of a draft's URL, headers and auth variables, and leaves those of its body as text. */
export const withLiteralBody = (draft: Draft): Draft => ({
  ...draft,
  literal: placeholdersIn({ ...draft, url: '', headers: [], auth: { type: 'auto' } }),
});

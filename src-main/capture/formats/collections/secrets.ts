import type { Draft } from '../../../../src-shared/draft/draft.ts';
import { mapTemplates, withVariables } from '../../../../src-shared/draft/placeholders.ts';
import { percentDecoded } from '../../../../src-shared/request-url.ts';
import { isSecretName, isSecretParameter } from '../redact/names.ts';
import type { Collection } from './collection.ts';

/** Values by the name of the variable that stands for each. */
export type Secrets = Record<string, string>;

const FIELD = /(?<=^|[?&])([^=&?]{1,200})=([^&#]+)/g;
const JSON_STRING = /("([^"\\]{1,200})"\s*:\s*")([^"\\]*(?:\\.[^"\\]*){0,1000})"/g;
const URL_PASSWORD = /^(\w+:\/\/[^/?#:@]*:)([^/?#]+)(?=@)/;

/**
 * A draft with a variable in place of each password, token and other value whose name marks it as secret. The values
 * are added to `secrets`. One for which `isPublic` holds stays, as does one that already comes from a variable.
 */
export function withoutSecrets(given: Draft, secrets: Secrets, isPublic?: (value: string) => boolean): Draft {
  function hide(label: string, value: string): string {
    if (!value || value.includes('{{') || isPublic?.(value)) return value;
    const stem = `secret.${label.replace(/\W+/g, '_').toLowerCase()}`;
    let name = stem;
    for (let count = 2; Object.hasOwn(secrets, name) && secrets[name] !== value; count++) name = `${stem}${count}`;
    secrets[name] = value;
    return `{{${name}}}`;
  }
  const inFields = (text: string): string =>
    text.replace(FIELD, (whole, name: string, value: string) => {
      const hidden =
        isSecretParameter(percentDecoded(name), value) &&
        !isPublic?.(value) &&
        hide(name, value.replaceAll('+', '%20'));
      return hidden && !value.includes('{{') ? `${name}=${hidden}` : whole;
    });
  const inUrl = (url: string): string =>
    url.replace(URL_PASSWORD, (_, start: string, value: string) => start + hide('password', value));
  const inJson = (text: string): string =>
    text.replace(JSON_STRING, (whole, start: string, name: string, value: string) =>
      isSecretName(name) ? `${start}${hide(name, value)}"` : whole,
    );
  const inHeader = (name: string, value: string): string => {
    const scheme = /^(?:Bearer|Basic|Token) /i.exec(value)?.[0] ?? '';
    return isSecretName(name) ? scheme + hide(name, value.slice(scheme.length)) : value;
  };

  const draft = mapTemplates(withVariables(given), (text, place) =>
    place === 'url' ? inFields(inUrl(text)) : place === 'form' ? inFields(text) : inJson(text),
  );
  const { auth, body, settings } = draft;
  const { proxy, clientCertificate: own } = settings;
  const parked = (rows: Draft['parked']): Draft['parked'] =>
    rows.map((row) => ({ ...row, field: inFields(row.field) }));
  return {
    ...draft,
    parked: parked(draft.parked),
    headers: draft.headers.map((header) => {
      const value = inHeader(header.name, header.value);
      return value === header.value ? header : { ...header, value, wire: undefined };
    }),
    body: {
      ...body,
      parked: parked(body.parked),
      parts: body.parts.map((part) =>
        isSecretParameter(part.name, part.value) ? { ...part, value: hide(part.name, part.value) } : part,
      ),
    },
    auth: {
      ...auth,
      ...('token' in auth && { token: hide('token', auth.token) }),
      ...('password' in auth && { password: hide('password', auth.password) }),
    },
    settings: {
      ...settings,
      ...(proxy && { proxy: inUrl(proxy) }),
      ...(own?.password && { clientCertificate: { ...own, password: hide('passphrase', own.password) } }),
    },
  };
}

/** A collection whose secret variables, and the secrets in whose requests, have moved to `secrets`. */
export function collectionWithoutSecrets(collection: Collection, secrets: Secrets): Collection {
  const variables = new Map(collection.variables);
  for (const [name, value] of variables) {
    if (!isSecretName(name) || !value || value.includes('{{')) continue;
    secrets[name] = value;
    variables.delete(name);
  }
  const requests = collection.requests.map((request) => ({
    ...request,
    draft: withoutSecrets(request.draft, secrets),
  }));
  return { ...collection, variables, requests };
}

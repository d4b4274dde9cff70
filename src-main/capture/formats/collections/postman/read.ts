import type { Environment } from '../../../../../src-shared/api/collections.ts';
import { type Draft, isOn } from '../../../../../src-shared/draft/draft.ts';
import { formatCount } from '../../../../../src-shared/quantities.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { type Fields, fieldsOf, isFields, listOf, textOf } from '../../input/loose.ts';
import { isSecretName } from '../../redact/names.ts';
import { addRequest, type Collection, emptyCollection, MAX_NESTING, templateDraft } from '../collection.ts';
import { bodyOf, headersOf, isOff, keyOf, loginOf, rowsOf, textIn, urlOf } from './request.ts';

const scriptsIn = ({ event }: Fields): number =>
  rowsOf(event).filter(({ script }) => [fieldsOf(script).exec].flat().join('').trim()).length;

/** `auth` and `behaviour` are the request's own, or those of the nearest folder that has them. */
function draftOf(request: Fields, auth: Fields, behaviour: Fields, notes: Set<string>): Draft {
  const method = textOf(request.method)?.trim().toUpperCase() || 'GET';
  const { url, parked } = urlOf(request.url);
  const headers = headersOf(request.header);
  const has = (name: string) => headers.find((one) => isOn(one) && one.name.toLowerCase() === name.toLowerCase());
  const isPruned = /^(?:GET|HEAD)$/.test(method) && !behaviour.disableBodyPruning;
  const { body, type } = isPruned ? {} : bodyOf(fieldsOf(request.body), has('content-type')?.value);
  const login = loginOf(auth);
  if (!login) notes.add(`Tapline has no ${textOf(auth.type)} authentication, so requests that use it have none.`);
  if (type && !has('content-type')) headers.push({ name: 'Content-Type', value: type });
  if (login?.header && !has(login.header.name)) headers.push(login.header);
  return templateDraft({
    method,
    url: login?.query ? `${url}${url.includes('?') ? '&' : '?'}${login.query}` : url,
    parked,
    headers,
    body,
    auth: login?.auth,
    settings: behaviour.followRedirects === false ? { followRedirects: false } : {},
  });
}

/** A Postman collection of version 2.0 or 2.1. Folders become the start of each request's title. */
export function readPostman(root: Fields): Collection {
  const collection = {
    ...emptyCollection(),
    name: textOf(fieldsOf(root.info).name ?? root.name),
    environmentFirst: true,
  };
  const notes = new Set<string>();
  let scripts = 0;
  function visit(item: unknown, path: string[], inherited: Fields, usual: Fields): void {
    const node = fieldsOf(item);
    const request = isFields(node.request) ? node.request : { url: node.request };
    const auth = [request.auth, node.auth].filter(isFields).find(({ type }) => type && type !== 'inherit') ?? inherited;
    const behaviour = { ...usual, ...fieldsOf(node.protocolProfileBehavior) };
    scripts += scriptsIn(node) + scriptsIn(request);
    for (const row of rowsOf(node.variable))
      if (keyOf(row) && !isOff(row) && (node === root || !collection.variables.has(keyOf(row))))
        collection.variables.set(keyOf(row), textIn(row));
    const title = path.join(' / ');
    if (node.item && !node.request && path.length <= MAX_NESTING) {
      for (const [at, child] of listOf(node.item).entries())
        visit(child, [...path, textOf(fieldsOf(child).name) || `Item ${at + 1}`], auth, behaviour);
      return;
    }
    addRequest(collection, JSON.stringify(title.slice(-200)), () => {
      if (!node.request)
        throw new UserError(node.item ? `it is over ${MAX_NESTING} folders deep` : 'it holds no request');
      return { title, draft: draftOf(request, auth, behaviour, notes) };
    });
  }
  visit(root, [], {}, {});
  if (scripts) notes.add(`Scripts are not run: ${formatCount(scripts)} left out.`);
  return { ...collection, notes: [...notes] };
}

export function readPostmanEnvironment(root: Fields): Environment {
  const rows = rowsOf(root.values).filter((row) => keyOf(row) && !isOff(row));
  const variables = rows.map((row) => ({
    name: keyOf(row),
    value: textIn(row),
    secret: row.type === 'secret' || isSecretName(keyOf(row)),
  }));
  return {
    name: textOf(root.name) || 'Imported',
    variables: [...new Map(variables.map((one) => [one.name, one])).values()],
  };
}

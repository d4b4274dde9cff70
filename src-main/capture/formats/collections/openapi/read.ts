import type { Draft, DraftHeader, DraftInput, Parked } from '../../../../../src-shared/draft/draft.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { type Fields, fieldsOf, flagOf, isFields, listOf, textOf } from '../../input/loose.ts';
import { addRequest, type Collection, emptyCollection, encodedField, templateDraft } from '../collection.ts';
import { asText, contentOfSwagger, exampleBody } from './body.ts';
import { Examples } from './examples.ts';

const METHODS = /^(?:get|put|post|delete|options|head|patch|trace|query)$/;

/** The URL of the first server that a document, a path or an operation names. */
function serverOf(holder: Fields): string | undefined {
  const { url, variables } = fieldsOf(listOf(holder.servers)[0]);
  return textOf(url)?.replace(
    /\{([^{}]+)\}/g,
    (whole, name: string) => textOf(fieldsOf(fieldsOf(variables)[name]).default) ?? whole,
  );
}

function baseUrlOf(root: Fields, notes: Set<string>): string {
  const schemes = listOf(root.schemes);
  const scheme = schemes.includes('http') && !schemes.includes('https') ? 'http' : 'https';
  const url = serverOf(root) ?? `${root.host ? `${scheme}://${textOf(root.host)}` : ''}${textOf(root.basePath) ?? ''}`;
  if (/^\w+:\/\//.test(url)) return url.replace(/\/$/, '');
  if (url.startsWith('//')) return `https:${url}`.replace(/\/$/, '');
  notes.add('The file names no host, so baseUrl is on localhost.');
  return `http://localhost/${url.replace(/^\.?\//, '')}`.replace(/\/$/, '');
}

/** One operation as a request. Path parameters and credentials become variables of the collection. */
function draftOf(
  root: Fields,
  path: string,
  method: string,
  shared: Fields,
  examples: Examples,
  variables: Map<string, string>,
): Draft {
  const operation = shared[method];
  if (!isFields(operation)) throw new UserError('it is not an operation');
  const variable = (name: string, value = ''): string => {
    const plain = name.replace(/[^\p{L}\d_.-]|^[.-]/gu, '_');
    if (!variables.has(plain)) variables.set(plain, value);
    return `{{${plain}}}`;
  };
  const listed = [...listOf(shared.parameters), ...listOf(operation.parameters)].map((one) => examples.resolve(one));
  const parameters = [...new Map(listed.map((one) => [`${one.in} ${one.name}`, one])).values()];
  const query: string[] = [];
  const parked: Parked = [];
  const headers = new Map<string, DraftHeader>();
  const add = (where: unknown, name: string, value: string, enabled = true): void => {
    const header = where === 'cookie' ? { name: 'Cookie', value: `${name}=${value}` } : { name, value };
    if (where === 'header' || where === 'cookie')
      headers.set(name.toLowerCase(), enabled ? header : { ...header, enabled });
    else if (where === 'query' && enabled) query.push(encodedField(name, value));
    else if (where === 'query') parked.push({ at: query.length + parked.length, field: encodedField(name, value) });
  };
  for (const one of parameters.filter((each) => /^(?:query|header|cookie)$/.test(String(each.in))))
    add(one.in, textOf(one.name) ?? '', asText(examples.of(one)), flagOf(one.required));

  let auth: DraftInput['auth'];
  const schemes = fieldsOf(fieldsOf(root.components).securitySchemes ?? root.securityDefinitions);
  for (const key of Object.keys(fieldsOf(listOf(operation.security ?? root.security)[0]))) {
    const { type, scheme, name, in: where } = examples.resolve(schemes[key]);
    const kind = textOf(scheme ?? type)?.toLowerCase();
    if (type === 'apiKey') add(where, textOf(name) ?? key, variable(key));
    else if (kind === 'basic' || kind === 'digest')
      auth = { type: kind, username: variable('username'), password: variable('password') };
    else if (kind && kind !== 'mutualtls') auth = { type: 'bearer', token: variable('token') };
  }

  const consumes = listOf(operation.consumes ?? root.consumes).flatMap((one) => textOf(one) ?? []);
  const content = root.swagger
    ? contentOfSwagger(parameters, consumes)
    : fieldsOf(examples.resolve(operation.requestBody).content);
  const { type, body } = exampleBody(content, examples) ?? {};
  if (type) add('header', 'Content-Type', type);
  const filled = path.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const parameter = parameters.find((one) => one.in === 'path' && one.name === name);
    return variable(name, (parameter && encodeURIComponent(asText(examples.of(parameter)))) || name);
  });
  const server = [serverOf(operation), serverOf(shared)].find((url) => url?.includes('://'))?.replace(/\/$/, '');
  const url = (server ?? '{{baseUrl}}') + filled + (query.length ? `?${query.join('&')}` : '');
  return templateDraft({ method: method.toUpperCase(), url, parked, headers: [...headers.values()], body, auth });
}

/** An OpenAPI 3 or Swagger 2.0 document, with a request for each operation under `paths`. */
export function readOpenApi(root: Fields): Collection {
  const notes = new Set<string>();
  const collection = { ...emptyCollection(), name: textOf(fieldsOf(root.info).title), environmentFirst: true };
  collection.variables.set('baseUrl', baseUrlOf(root, notes));
  const newExamples = () => new Examples(root, () => notes.add('References to other files were not followed.'));
  for (const [path, given] of Object.entries(fieldsOf(root.paths)).filter(([key]) => !key.startsWith('x-'))) {
    let shared: Fields = {};
    addRequest(collection, path, () => {
      shared = newExamples().resolve(given);
      return undefined;
    });
    for (const method of Object.keys(shared).filter((key) => METHODS.test(key))) {
      const { summary, operationId, tags } = fieldsOf(shared[method]);
      const title = [textOf(listOf(tags)[0]), textOf(summary)?.trim() || textOf(operationId) || path]
        .filter(Boolean)
        .join(' / ');
      addRequest(collection, `${method.toUpperCase()} ${path}`, () => ({
        title,
        draft: draftOf(root, path, method, shared, newExamples(), collection.variables),
      }));
    }
  }
  return { ...collection, notes: [...notes] };
}

import type { DraftInput } from '../../../../../src-shared/draft/draft.ts';
import { type Fields, fieldsOf, isFields, textOf } from '../../input/loose.ts';
import { encodedField } from '../collection.ts';
import type { Examples } from './examples.ts';

export const asText = (value: unknown): string =>
  Array.isArray(value)
    ? value.map(asText).join()
    : (textOf(value) ?? (isFields(value) && Object.keys(value).length ? JSON.stringify(value) : ''));

function xmlOf(name: string, value: unknown): string {
  if (Array.isArray(value)) return value.map((one) => xmlOf(name, one)).join('');
  const content = isFields(value)
    ? Object.entries(value)
        .map(([key, one]) => xmlOf(key, one))
        .join('')
    : asText(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<${name}>${content}</${name}>`;
}

/** Swagger 2.0's body and form parameters, in the shape of OpenAPI 3's `requestBody.content`. */
export function contentOfSwagger(parameters: Fields[], consumes: string[]): Fields {
  const body = parameters.find((one) => one.in === 'body');
  if (body) return Object.fromEntries((consumes.length ? consumes : ['application/json']).map((type) => [type, body]));
  const form = parameters.filter((one) => one.in === 'formData');
  if (form.length === 0) return {};
  const isMultipart = form.some(({ type }) => type === 'file') || consumes.join() === 'multipart/form-data';
  const schema = { properties: Object.fromEntries(form.map((one) => [one.name, one])) };
  return { [isMultipart ? 'multipart/form-data' : 'application/x-www-form-urlencoded']: { schema } };
}

/** An example body in the handiest of the media types that an operation takes, with that type. */
export function exampleBody(
  content: Fields,
  examples: Examples,
): { type: string; body: DraftInput['body'] } | undefined {
  const types = Object.keys(content);
  const offered = [/^application\/json/, /json|\*\/\*/, /urlencoded/, /form-data/, /./].flatMap((wanted) =>
    types.filter((one) => wanted.test(one)),
  )[0];
  if (!offered) return undefined;
  const type = offered.includes('*') ? 'application/json' : offered;
  const media = fieldsOf(content[offered]);
  const value = examples.of(media);
  const isFile = (given: unknown): boolean => {
    const schema = examples.resolve(given);
    return [schema, examples.resolve(schema.items)].some(
      (one) => one.type === 'file' || one.format === 'binary' || one.contentMediaType,
    );
  };
  const entries = Object.entries(fieldsOf(value));
  if (/json/.test(type)) {
    const isWritten = typeof value === 'string' && /^\s*[[{]/.test(value);
    return { type, body: { type: 'json', text: isWritten ? value : JSON.stringify(value ?? {}, undefined, 2) } };
  }
  if (/urlencoded/.test(type))
    return {
      type,
      body: {
        type: 'form',
        form: textOf(value) ?? entries.map(([name, one]) => encodedField(name, asText(one))).join('&'),
      },
    };
  if (/form-data/.test(type)) {
    const properties = examples.propertiesOf(media.schema);
    const parts = entries.map(([name, one]) =>
      isFile(properties[name]) ? { name, file: `./${name.replace(/\W/g, '_')}.bin` } : { name, value: asText(one) },
    );
    return { type, body: { type: 'multipart', parts } };
  }
  if (isFile(media.schema) || !/xml|^text\//.test(type)) return { type, body: { type: 'file', path: './body.bin' } };
  const root = textOf(fieldsOf(examples.resolve(media.schema).xml).name) ?? 'root';
  return {
    type,
    body: { type: 'text', text: /xml/.test(type) && typeof value === 'object' ? xmlOf(root, value) : asText(value) },
  };
}

import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';

const MAX_BODY_BYTES = 64 * 1024 * 1024;

/** Whether a method's input is a JSON body, and not the query. */
export const takesBody = (method: string): boolean => method !== 'GET' && method !== 'DELETE';

const fieldsOf = (input: z.ZodType): Record<string, z.ZodType> => (input instanceof z.ZodObject ? input.shape : {});

/** A path's or a query's text as the type that its field has. What does not fit stays text, for the schema to refuse. */
function typed(text: string, field: z.core.$ZodType | undefined): unknown {
  if (field instanceof z.ZodDefault || field instanceof z.ZodOptional) return typed(text, field.unwrap());
  if (field instanceof z.ZodNumber && /^-?\d*\.?\d+(e[-+]?\d+)?$/.test(text)) return Number(text);
  if (field instanceof z.ZodBoolean && /^(true|false)$/.test(text)) return text === 'true';
  return text;
}

export async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) break;
    chunks.push(chunk);
  }
  request.resume();
  if (size > MAX_BODY_BYTES) throw new UserError("A request's body can be at most 64 MB.", 'too-large');
  const body = Buffer.concat(chunks);
  if (!isUtf8(body)) throw new UserError("The request's body is not UTF-8.");
  return body.toString().replace(/^\ufeff/, '');
}

function parseObject(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    throw new UserError(`The request's body is not JSON: ${messageOf(error)}.`);
  }
  if (value instanceof Object && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new UserError("The request's body must be a JSON object.");
}

export interface Given {
  method: string;
  path: Record<string, string>;
  query: URLSearchParams;
  body: string;
}

/** A route's input, checked. A name that it does not know is refused, since a mistyped filter would match everything. */
export function inputOf<Schema extends z.ZodType>(
  schema: Schema,
  { method, path, query, body }: Given,
): z.output<Schema> {
  const fields = fieldsOf(schema);
  const names = [...query.keys()];
  if (takesBody(method) && names.length > 0) throw new UserError(`A ${method} takes a JSON body, and no query.`);
  if (!takesBody(method) && body !== '') throw new UserError(`A ${method} takes a query, and no body.`);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated) throw new UserError(`"${repeated}" is given more than once.`);
  const typedAll = (texts: Iterable<[string, string]>) =>
    Object.fromEntries([...texts].map(([name, text]) => [name, typed(text, fields[name])]));
  const given = takesBody(method) ? parseObject(body) : typedAll(query);
  const known = Object.keys(fields).filter((name) => !(name in path));
  const stray = Object.keys(given).find((name) => !known.includes(name));
  if (stray !== undefined)
    throw new UserError(`This route has no "${stray}". It takes ${known.join(', ') || 'nothing'}.`);
  const checked = schema.safeParse(
    schema instanceof z.ZodVoid ? undefined : { ...given, ...typedAll(Object.entries(path)) },
  );
  if (!checked.success)
    throw new UserError(`That cannot be used: ${describeIssues(checked.error).replace(/\.$/, '')}.`);
  return checked.data;
}

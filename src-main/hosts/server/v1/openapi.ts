import { z } from 'zod';
import { version } from '../../../../package.json';
import type { StableCall } from '../../../../src-shared/api/call.ts';
import { type StreamRoute, stableCalls, streamRoutes } from '../../../../src-shared/api/stable.ts';
import { apiError } from './errors.ts';
import { takesBody } from './input.ts';

type Schema = z.core.JSONSchema.BaseSchema;

const SCHEMAS = '#/components/schemas/';

/** Turns zod schemas into JSON Schema, and gathers those that have a name. */
class Schemas {
  readonly named: Record<string, unknown> = {};

  /** As input even for a result, so that an object is open to the fields that a later release adds. */
  of(schema: z.ZodType): Schema {
    const converted = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    const {
      $schema: _dialect,
      $defs,
      ...rest
    }: Schema = JSON.parse(JSON.stringify(converted).replaceAll('"#/$defs/', `"${SCHEMAS}`));
    Object.assign(this.named, $defs);
    const name = schema.meta()?.id;
    if (!name || rest.$ref) return rest;
    const { id: _id, ...definition } = rest;
    this.named[name] = definition;
    return { $ref: SCHEMAS + name };
  }
}

const json = (schema: Schema): object => ({ 'application/json': { schema } });

function successOf(declared: StableCall | StreamRoute, schemas: Schemas): object {
  const answer = (content: object): object => ({ 200: { description: 'The result.', content } });
  if ('mediaTypes' in declared) return answer(Object.fromEntries(declared.mediaTypes.map((type) => [type, {}])));
  if (declared.output instanceof z.ZodVoid) return { 204: { description: 'Done.' } };
  if (declared.output instanceof z.ZodCustom) return answer({ 'application/octet-stream': {} });
  return answer(json(schemas.of(declared.output)));
}

function operationOf(declared: StableCall | StreamRoute, schemas: Schemas): object {
  const [method = '', path = ''] = declared.route.split(' ');
  const { properties = {}, required = [] } = schemas.of(declared.input);
  const inPath = (name: string): boolean => path.includes(`{${name}}`);
  const inBody = (name: string): boolean => takesBody(method) && !inPath(name);
  const fields = Object.entries(properties);
  const body: Schema = {
    type: 'object',
    properties: Object.fromEntries(fields.filter(([name]) => inBody(name))),
    required: required.filter(inBody),
    additionalProperties: false,
  };
  const words = path.replaceAll('{', 'by-').match(/[a-z]+/gi) ?? [];
  return {
    operationId: method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(''),
    description: declared.description,
    parameters: fields
      .filter(([name]) => !inBody(name))
      .map(([name, schema]) => ({
        name,
        in: inPath(name) ? 'path' : 'query',
        required: required.includes(name),
        schema,
      })),
    ...(fields.some(([name]) => inBody(name)) && {
      requestBody: { required: required.some(inBody), content: json(body) },
    }),
    responses: {
      ...successOf(declared, schemas),
      default: { description: 'An error.', content: json(schemas.of(apiError)) },
    },
  };
}

/** The OpenAPI 3.1 document of `/api/v1`, made from the declarations that also check its requests. */
export function openApiDocument(): object {
  const schemas = new Schemas();
  const paths: Record<string, Record<string, object>> = {};
  for (const declared of [...stableCalls.map(([, call]) => call), ...Object.values<StreamRoute>(streamRoutes)]) {
    const [method = '', path = ''] = declared.route.split(' ');
    paths[path] = { ...paths[path], [method.toLowerCase()]: operationOf(declared, schemas) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Tapline', version, description: 'Reads and drives a running Tapline. Results may gain fields.' },
    servers: [{ url: '/api/v1' }],
    security: [{ token: [] }],
    paths,
    components: { schemas: schemas.named, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}

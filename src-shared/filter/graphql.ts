import { mediaType, type RequestHead } from '../model/index.ts';

/** Longer bodies are not looked into. */
export const MAX_GRAPHQL_LENGTH = 1024 * 1024;

const COMMENT = /#[^\n]*/g;
const DEFINITION = /(?:^|\})\s*(?:query|mutation|subscription)\s+([_A-Za-z]\w*)\s*[({@]/;
const IN_QUERY = /[?&](?:operationName|query)=/;
const IN_JSON = /"(?:operationName|query)"/;

const nameIn = (document: string): string | undefined => DEFINITION.exec(document.replace(COMMENT, ''))?.[1];

function nameOf(call: unknown): string | undefined {
  if (!(call instanceof Object)) return undefined;
  if ('operationName' in call && typeof call.operationName === 'string' && call.operationName) {
    return call.operationName;
  }
  return 'query' in call && typeof call.query === 'string' ? nameIn(call.query) : undefined;
}

function namesInJson(text: string): string | undefined {
  if (!IN_JSON.test(text)) return undefined;
  try {
    return [JSON.parse(text)].flat().map(nameOf).filter(Boolean).join(', ') || undefined;
  } catch {
    return undefined;
  }
}

/**
 * The name of a request's GraphQL operation, or those of a batch joined by commas.
 * `body` gives the decoded request body, and is called only when the head allows that it is GraphQL.
 */
export function graphqlOperation(request: RequestHead, body: () => string | undefined): string | undefined {
  const { target } = request;
  if (IN_QUERY.test(target)) {
    const name = nameOf(Object.fromEntries(new URLSearchParams(target.slice(target.indexOf('?') + 1))));
    if (name) return name;
  }
  if (request.method !== 'POST') return undefined;
  const type = mediaType(request.headers);
  if (type !== 'application/graphql' && !type.endsWith('json')) return undefined;
  const text = body();
  if (!text || text.length > MAX_GRAPHQL_LENGTH) return undefined;
  return type === 'application/graphql' ? nameIn(text) : namesInJson(text);
}

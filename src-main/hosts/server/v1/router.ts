import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { z } from 'zod';
import type { Route, StableCall } from '../../../../src-shared/api/call.ts';
import { stableCalls, streamRoutes } from '../../../../src-shared/api/stable.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { makePrivateFolder } from '../../../base/files/atomic.ts';
import { TEMPORARY_FOLDER } from '../../../base/files/temporary-folder.ts';
import type { Engine } from '../../../engine/engine.ts';
import { sendJson } from './errors.ts';
import { streamEvents } from './events.ts';
import { withExactJson } from './exact-json.ts';
import { type Given, inputOf, readBody } from './input.ts';
import { openApiDocument } from './openapi.ts';

const V1 = '/api/v1';

interface Asked {
  engine: Engine;
  given: Given;
  response: ServerResponse;
  /** Says that the client left before its answer was whole. */
  signal: AbortSignal;
}

type Serve = (asked: Asked) => Promise<void>;

const BYTES = { 'content-type': 'application/octet-stream' };

/** The output's schema also strips fields that it does not declare, so nothing becomes stable by accident. */
const served =
  (name: string, { input, output }: StableCall): Serve =>
  async ({ engine, given, response, signal }) => {
    const argument = withExactJson(name, inputOf(input, given), given.body);
    const result = output.parse(await engine.invoke(name, argument, signal));
    if (result === undefined) response.writeHead(204).end();
    else if (result instanceof Uint8Array) response.writeHead(200, BYTES).end(result);
    else sendJson(response, result);
  };

async function sendExport(
  { filter, format, redact }: z.output<typeof streamRoutes.export.input>,
  { engine, response, signal }: Asked,
): Promise<void> {
  if (format === 'har') {
    const har = await engine.files.har({ filter }, { redact });
    return pipeline(har, response.writeHead(200, { 'content-type': 'application/json' }));
  }
  const job = randomUUID();
  const path = join(TEMPORARY_FOLDER, `${job}.tapline`);
  makePrivateFolder(TEMPORARY_FOLDER);
  signal.addEventListener('abort', () => void engine.call('files.cancel', { job }));
  try {
    await engine.call('files.export', { selection: { filter }, path, format, redact, job });
    await pipeline(createReadStream(path), response.writeHead(200, BYTES));
  } finally {
    await rm(path, { force: true });
  }
}

const STREAMS: Record<keyof typeof streamRoutes, Serve> = {
  events({ engine, given, response, signal }) {
    // A client that reconnects by itself repeats its first URL, and says in this header how far it has come since.
    const last = response.req.headers['last-event-id'];
    if (last) given.query.set('cursor', String(last));
    return streamEvents(engine, inputOf(streamRoutes.events.input, given), response, signal);
  },
  export: (asked) => sendExport(inputOf(streamRoutes.export.input, asked.given), asked),
  openapi: async ({ response }) => sendJson(response, openApiDocument()),
};

function entry(route: Route, serve: Serve): { method: string; pattern: RegExp; serve: Serve } {
  const [method = '', path = ''] = route.split(' ');
  return {
    method,
    pattern: new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}$`),
    serve,
  };
}

const ROUTES = [
  ...stableCalls.map(([name, call]) => entry(call.route, served(name, call))),
  ...Object.entries(STREAMS).map(([name, serve]) => entry(streamRoutes[name as keyof typeof STREAMS].route, serve)),
];

/** Answers a request under `/api/v1` that has passed the guards. */
export async function serveV1(
  engine: Engine,
  url: URL,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const path = url.pathname.slice(V1.length);
  const fitting = ROUTES.filter(({ pattern }) => pattern.test(path));
  const found = fitting.find(({ method }) => method === request.method);
  if (fitting.length === 0) {
    throw new UserError(`The API has no ${url.pathname}. ${V1}/openapi.json lists its routes.`, 'not-found');
  }
  if (!found) {
    const methods = fitting.map(({ method }) => method);
    response.setHeader('allow', methods.join(', '));
    throw new UserError(`${url.pathname} takes ${methods.join(' or ')}.`, 'method-not-allowed');
  }
  const left = new AbortController();
  response.on('close', () => response.writableFinished || left.abort());
  const body = await readBody(request);
  const given = { method: found.method, path: { ...found.pattern.exec(path)?.groups }, query: url.searchParams, body };
  await found.serve({ engine, given, response, signal: left.signal });
}

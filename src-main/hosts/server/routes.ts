import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Engine } from '../../engine/engine.ts';
import { checkedUrl, checkToken, Refusal } from './guard.ts';
import { readInspectorFile } from './inspector-files.ts';
import type { Resumption } from './resumption.ts';
import type { Transfers } from './transfers.ts';
import { codeOfStatus, sendError, sendJson } from './v1/errors.ts';
import { serveV1 } from './v1/router.ts';

export interface Site {
  engine: Engine;
  token: string;
  resumption: Resumption;
  transfers: Transfers;
  inspectorFolder: string;
}

interface Route {
  method: string;
  serve(site: Site, query: URLSearchParams, request: IncomingMessage, response: ServerResponse): Promise<unknown>;
}

const isV1 = (target: string): boolean => /^\/api\/v1([/?]|$)/.test(target);

function sendText(response: ServerResponse, text: string, status = 200): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(text);
}

/** Every route that needs the token. */
const ROUTES: Record<string, Route> = {
  '/api/ping': {
    method: 'GET',
    serve: async (_site, _query, _request, response) => response.writeHead(204).end(),
  },
  '/api/har': {
    method: 'GET',
    async serve({ engine }, query, _request, response) {
      const har = await engine.files.har({ filter: query.get('filter') ?? '' });
      await pipeline(har, response.writeHead(200, { 'content-type': 'application/json' }));
    },
  },
  '/api/resumption-key': {
    method: 'GET',
    serve: async ({ resumption }, _query, { socket }, response) =>
      sendText(response, resumption.keyFor(socket.localPort)),
  },
  '/api/uploads': {
    method: 'POST',
    serve: async ({ transfers }, query, request, response) =>
      sendJson(response, await transfers.upload(query.get('name') ?? '', request)),
  },
  '/api/downloads': {
    method: 'POST',
    serve: async ({ transfers }, query, _request, response) =>
      sendJson(response, await transfers.offerDownload(query.get('name') ?? '')),
  },
};

async function route(site: Site, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
  const url = checkedUrl(request);
  const { pathname, searchParams } = url;
  const allow = (...methods: string[]): void => {
    if (methods.includes(request.method ?? '')) return;
    response.setHeader('allow', methods.join(', '));
    throw new Refusal(405, `${pathname} takes ${methods.join(' or ')}.`);
  };
  if (/^\/api(\/|$)/.test(pathname)) {
    checkToken(request, site.token);
    if (isV1(pathname)) return serveV1(site.engine, url, request, response);
    const found = ROUTES[pathname];
    if (!found) throw new Refusal(404, `The API has no ${pathname}.`);
    allow(found.method);
    return found.serve(site, searchParams, request, response);
  }
  if (pathname === '/resume') {
    allow('GET', 'POST');
    if (request.method === 'GET') return sendText(response, site.resumption.challenge);
    site.resumption.check(request.socket.localPort, searchParams.get('proof') ?? '');
    return sendText(response, site.token);
  }
  const download = /^\/downloads\/(\w+)$/.exec(pathname)?.[1];
  if (download) {
    allow('GET');
    return site.transfers.download(download, response);
  }
  allow('GET', 'HEAD');
  const file = await readInspectorFile(site.inspectorFolder, pathname);
  if (!file) throw new Refusal(404, `The inspector has no ${pathname}.`);
  return response.writeHead(200, file.headers).end(file.body);
}

export function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  return error instanceof UserError ? 400 : 500;
}

/** Answers one request. A refusal or a fault is a status with a sentence, which under `/api/v1` is in JSON. */
export async function respond(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  response.setHeader('cache-control', 'no-store').setHeader('x-content-type-options', 'nosniff');
  try {
    await route(site, request, response);
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    const status = statusOf(error);
    if (status === 401) response.setHeader('www-authenticate', 'Bearer');
    if (!isV1(request.url ?? '')) return sendText(response, `${messageOf(error)}\n`, status);
    if (status === 500 && !response.destroyed)
      site.engine.core.options.log?.(`${request.url} failed: ${(error as Error).stack}`);
    sendError(response, error instanceof Refusal ? new UserError(error.message, codeOfStatus(status)) : error);
  }
}

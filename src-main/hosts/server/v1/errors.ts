import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { withoutTemporaryPaths } from '../../../base/files/temporary-folder.ts';

export const apiError = z
  .object({ error: z.object({ code: z.string().describe('Programs can branch on it.'), message: z.string() }) })
  .meta({ id: 'Error' });

/** Any other `UserError` is a 400. */
const STATUSES: Record<string, number> = {
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'method-not-allowed': 405,
  // Not 408, which some clients take as a reason to send the request again.
  timeout: 504,
  'in-use': 409,
  'too-large': 413,
  closed: 503,
};

/** The code for a status with which the server's guards refuse. */
export const codeOfStatus = (status: number): string =>
  Object.keys(STATUSES).find((code) => STATUSES[code] === status) ?? 'invalid';

export function sendJson(response: ServerResponse, value: unknown, status = 200): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(value)}\n`);
}

export function sendError(response: ServerResponse, error: unknown): void {
  const code = error instanceof UserError ? error.code : 'internal';
  const status = error instanceof UserError ? (STATUSES[code] ?? 400) : 500;
  sendJson(response, { error: { code, message: withoutTemporaryPaths(messageOf(error)) } }, status);
}

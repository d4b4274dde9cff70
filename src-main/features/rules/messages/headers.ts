import { isDeepStrictEqual } from 'node:util';
import type { Header } from '../../../../src-shared/model/index.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import type { Hit } from '../hit.ts';

/** Gives a request these headers, and marks it only if they differ. */
export const withRequestHeaders = (request: Request, headers: Header[], hit: Hit, message: string): Request =>
  isDeepStrictEqual(headers, request.head.headers) ? request : hit.editRequest(request, { headers }, message);

export const withResponseHeaders = (response: Response, headers: Header[], hit: Hit, message: string): Response =>
  isDeepStrictEqual(headers, response.head.headers) ? response : hit.editResponse(response, { headers }, message);

import { isDeepStrictEqual } from 'node:util';
import type { Header } from '../../../../src-shared/model/index.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';

/** Gives a request these headers, and marks it only if they differ. */
export const withRequestHeaders = (
  request: Request,
  headers: Header[],
  applied: AppliedRule,
  message: string,
): Request =>
  isDeepStrictEqual(headers, request.head.headers) ? request : applied.editRequest(request, { headers }, message);

export const withResponseHeaders = (
  response: Response,
  headers: Header[],
  applied: AppliedRule,
  message: string,
): Response =>
  isDeepStrictEqual(headers, response.head.headers) ? response : applied.editResponse(response, { headers }, message);

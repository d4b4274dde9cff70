import type { FindingId } from '../../../../src-shared/api/insights.ts';
import { authRoundTrip } from './auth-round-trip.ts';
import { clientGaveUp } from './client-gave-up.ts';
import { connectionNotReused } from './connection-not-reused.ts';
import type { Detector } from './detector.ts';
import { duplicateRequest } from './duplicate-request.ts';
import { heavyImage } from './heavy-image.ts';
import { http2NotUsed } from './http2-not-used.ts';
import { notCached } from './not-cached.ts';
import { redirectChain } from './redirect-chain.ts';
import { secretLeak } from './secret-leak.ts';
import { uncompressedBody } from './uncompressed-body.ts';

export const DETECTORS: [FindingId, Detector][] = [
  ['connection-not-reused', connectionNotReused],
  ['http2-not-used', http2NotUsed],
  ['duplicate-request', duplicateRequest],
  ['auth-round-trip', authRoundTrip],
  ['redirect-chain', redirectChain],
  ['uncompressed-body', uncompressedBody],
  ['heavy-image', heavyImage],
  ['not-cached', notCached],
  ['client-gave-up', clientGaveUp],
  ['secret-leak', secretLeak],
];

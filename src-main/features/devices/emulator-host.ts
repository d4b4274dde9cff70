import { EMULATOR_HOST } from '../../../src-shared/api/devices.ts';
import type { Core } from '../../base/core/core.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Next, Request, Response } from '../../exchange/request.ts';

const OFFER = `${EMULATOR_HOST} means this computer only inside the Android emulator. To send it to loopback, switch that on in the emulator's guide on the Devices page.`;

/** Sends a request for the emulator's name for this computer to loopback, or offers to when it fails without. */
export async function toEmulatorHost(core: Core, request: Request, next: Next): Promise<Response> {
  if (core.settings.devices.mapEmulatorHost) {
    request.live.change(`The request went to 127.0.0.1, which the Android emulator calls ${EMULATOR_HOST}.`);
    return next({ ...request, destination: { ...request.destination, host: '127.0.0.1' } });
  }
  try {
    return await next(request);
  } catch (error) {
    if (!(error instanceof ExchangeError) || !error.code.startsWith('connect-')) throw error;
    throw new ExchangeError(error.code, error.side, error.message, { ...error.details, hint: OFFER });
  }
}

import { expired } from '../../../certs/index.ts';
import type { Scenario } from '../scenario.ts';
import { PHONE } from './devices.ts';

/** A name that does not resolve, and a certificate that has expired. */
export const failures: Scenario = {
  sites: [{ host: 'pay.shop.test', certificate: expired }],
  async play(stage) {
    const phone = stage.device(PHONE);
    await phone.fetch('https://metrics.shop.test/v2/events', { body: { events: [{ name: 'order_placed' }] } });
    // With an inspector open, Tapline may hold this one to ask about the certificate.
    const payment = phone.fetch('https://pay.shop.test/v1/methods').catch(() => {});
    await Promise.race([payment, new Promise((resolve) => setTimeout(resolve, 1000).unref())]);
  },
};

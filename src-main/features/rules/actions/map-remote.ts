import { urlOf } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { destinationOf } from '../../../exchange/request.ts';
import { addressOf, readdress, withoutPrefix } from '../messages/address.ts';
import type { Step } from '../step.ts';

export function mapRemote({ to, stripPrefix, keepHost }: ActionOf<'mapRemote'>): Step {
  const origin = addressOf(to);
  const base = origin.target.replace(/\/+$/, '');
  const destination = destinationOf(origin);
  return {
    onRequest(request, applied) {
      if (applied.isTunnel) {
        applied.mark(`Connected to ${origin.authority} instead.`);
        return { ...request, destination: { ...destination, scheme: request.destination.scheme } };
      }
      const { target } = request.head;
      const path = target === '*' ? target : base + (withoutPrefix(target, stripPrefix) ?? target);
      const address = { ...origin, target: /^[/*]/.test(path) ? path : `/${path}` };
      const message = `Sent to ${urlOf(address)} instead.`;
      const moved = keepHost
        ? applied.editRequest(request, { scheme: address.scheme, target: address.target }, message)
        : readdress(request, address, applied, message);
      return { ...moved, destination };
    },
  };
}

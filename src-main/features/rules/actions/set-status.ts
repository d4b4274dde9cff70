import { STATUS_CODES } from 'node:http';
import { onWire, withoutHeaders } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { reframed } from '../messages/framing.ts';
import type { Step } from '../step.ts';

export function setStatus({ status, reason }: ActionOf<'setStatus'>): Step {
  const line = { status, reason: onWire(reason ?? STATUS_CODES[status] ?? '') };
  return {
    onResponse(response, applied) {
      const { head } = response;
      if (head.status === status && reason === undefined) return response;
      const message = `Changed the status from ${head.status} to ${status}.`;
      if (!response.upgrade) return applied.editResponse(response, line, message);
      // Any other status refuses the protocol switch.
      const { headers, body } = reframed(withoutHeaders(head.headers, 'connection', 'upgrade'), new Uint8Array());
      return { ...applied.editResponse(response, { ...line, headers }, message, body), upgrade: undefined };
    },
  };
}

import { LockOpen } from 'lucide-react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { parseAuthority, splitUrl } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { RowAction } from '../../app/feature.ts';
import { engine } from '../../engine/engine.ts';
import { toast } from '../../ui/index.ts';
import { useVpn } from './store.ts';

const deviceOf = ({ client }: Row) => useVpn.getState()?.devices.find(({ address }) => address === client);

/** On the row of a host that a VPN device refused, or that passes undecrypted because it did. */
export const RETRY_ACTION: RowAction = {
  id: 'vpn.retry',
  title: 'Try decrypting again for this device',
  section: 'host',
  icon: LockOpen,
  when: ({ row }) => (row.kind === 'tunnel' || row.kind === 'handshake') && deviceOf(row) !== undefined,
  async run({ row }) {
    const { id = '', name } = deviceOf(row) ?? {};
    const host = parseAuthority(splitUrl(row.url)?.authority.toLowerCase() ?? '', 443)?.host;
    const { passed } = await engine.call('vpn.activity', { id });
    if (!passed.some((one) => one.host === host))
      throw new UserError(`${host} is not among the hosts that pass undecrypted because ${name} refused them.`);
    await engine.call('vpn.retry', { id, host });
    toast(`New connections from ${name} to ${host} are decrypted`, { tone: 'success' });
  },
};

import { mirror } from '../../app/engine-state.ts';
import { engine } from '../../engine/engine.ts';

export const useVpn = mirror(
  () => engine.call('vpn.state'),
  (replace) => engine.on('vpn.changed', replace),
);

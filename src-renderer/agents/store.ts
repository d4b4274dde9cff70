import { mirror } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';

export const useAgents = mirror(
  () => engine.call('agents.state'),
  (replace) => engine.on('agents.changed', replace),
);

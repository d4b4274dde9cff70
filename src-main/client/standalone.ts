import { createPipeline } from '../pipeline/pipeline.ts';
import { Dialer, type Network } from '../upstream/dialer.ts';
import { Sender, type SenderParts } from './sender.ts';
import { unrecorded } from './unrecorded.ts';

/** A sender with no engine behind it: it records nothing, and reads nothing from the data folder. */
export function standaloneSender(network: Network, parts: Pick<SenderParts, 'authenticator' | 'jar'> = {}): Sender {
  const recorder = unrecorded();
  return new Sender({ ...parts, recorder, pipeline: createPipeline([]), dialer: new Dialer(network, recorder) });
}

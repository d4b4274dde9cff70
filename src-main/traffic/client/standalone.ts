import { createPipeline } from '../../exchange/pipeline.ts';
import { unrecorded } from '../../exchange/unrecorded.ts';
import { Dialer, type Network } from '../../net/origins/dialer.ts';
import { Sender, type SenderParts } from './sender.ts';

/** A sender with no engine behind it: it records nothing, and reads nothing from the data folder. */
export function standaloneSender(network: Network, parts: Pick<SenderParts, 'authenticator' | 'jar'> = {}): Sender {
  const recorder = unrecorded();
  return new Sender({ ...parts, recorder, pipeline: createPipeline([]), dialer: new Dialer(network, recorder) });
}

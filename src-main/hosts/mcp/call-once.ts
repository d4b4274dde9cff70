import { connect } from 'node:net';
import { WebSocket } from 'ws';
import type { CallName, Input, Result } from '../../../src-shared/api/index.ts';
import { decodeFrame, type EngineFrame, encodeFrame } from '../../../src-shared/transport/frames.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { ApiAddress } from '../library/remote/connection.ts';

/** Makes one call of the engine API on a socket of its own, which does not count as an inspector, so that no prompt waits for it. */
export function callOnce<Name extends CallName>(
  { api, token }: ApiAddress,
  name: Name,
  input: Input<Name>,
): Promise<Result<Name>> {
  const { hostname, port } = new URL(api);
  const socket = new WebSocket(`${api.replace('http', 'ws')}/socket`, {
    headers: { authorization: `Bearer ${token}` },
    // With no agent, the proxy variables of a captured terminal cannot send this through the proxy, which refuses it.
    createConnection: () => connect({ host: hostname, port: Number(port) }),
  });
  return new Promise<Result<Name>>((resolve, reject) => {
    const stopped = (): void => reject(new UserError('Tapline stopped before it answered.', 'closed'));
    socket.on('open', () => socket.send(encodeFrame({ id: 1, name, input })));
    socket.on('error', stopped).on('close', stopped);
    socket.on('message', (bytes: Buffer) => {
      const frame = decodeFrame(bytes) as EngineFrame;
      if (frame.type === 'result') resolve(frame.result as Result<Name>);
      else if (frame.type === 'error') reject(new UserError(frame.message, frame.code));
    });
  }).finally(() => socket.close());
}

import type { DesktopBridge } from '../../src-shared/transport/desktop.ts';
import { SOCKET_PROTOCOL, TOKEN_PROTOCOL_PREFIX } from '../../src-shared/transport/frames.ts';
import { setConnectionStatus } from './connection.ts';
import { prepareToResume, resume } from './resumption.ts';
import { currentToken, fetchApi } from './token.ts';

export type Send = (frame: Uint8Array<ArrayBuffer>) => void;
type Receive = (frame: Uint8Array) => void;

const FIRST_RETRY_MS = 200;
const SLOWEST_RETRY_MS = 2000;

export function linkOverIpc(desktop: DesktopBridge<File>, receive: Receive): Send {
  desktop.connect(receive);
  // Not at once: the first call may be made while React is rendering.
  queueMicrotask(() => setConnectionStatus('connected'));
  return desktop.send;
}

export function linkOverWebSocket(receive: Receive): Send {
  let socket: WebSocket;
  let retryMs = FIRST_RETRY_MS;

  function open(): void {
    socket = new WebSocket(`ws://${location.host}/api/socket`, [
      SOCKET_PROTOCOL,
      TOKEN_PROTOCOL_PREFIX + currentToken(),
    ]);
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => receive(new Uint8Array(data));
    socket.onopen = () => {
      retryMs = FIRST_RETRY_MS;
      setConnectionStatus('connected');
      prepareToResume().catch(() => {});
    };
    socket.onclose = async () => {
      // A WebSocket does not say why it was refused.
      const reply = await fetchApi('ping', { signal: AbortSignal.timeout(1000) }).catch(() => undefined);
      const refused = reply?.status === 401;
      // If this fails, the user is told to open the new address.
      if (refused) await resume().catch(() => {});
      setConnectionStatus(refused ? 'refused' : 'disconnected');
      setTimeout(open, retryMs);
      retryMs = Math.min(retryMs * 2, SLOWEST_RETRY_MS);
    };
  }

  open();
  return (frame) => socket.send(frame);
}

import { create } from 'zustand';

/**
 * `disconnected` is retried by itself. `refused` means that the engine does not know this page's token,
 * and the user must open the address that Tapline printed.
 */
export type ConnectionStatus = 'connecting' | 'connected' | 'disconnected' | 'refused';

interface ConnectionState {
  status: ConnectionStatus;
  /** Rises at each reconnection. An effect that fetches lists it among its dependencies. */
  epoch: number;
}

export const useConnection = create<ConnectionState>(() => ({ status: 'connecting', epoch: 0 }));

export function setConnectionStatus(status: ConnectionStatus): void {
  const before = useConnection.getState();
  if (status === before.status) return;
  const again = status === 'connected' && before.status !== 'connecting';
  useConnection.setState({ status, epoch: before.epoch + (again ? 1 : 0) });
}

/** Calls back when the engine is reached again, since events were missed, until the function that it returns is called. */
export function onReconnect(refetch: () => void): () => void {
  return useConnection.subscribe((now, before) => {
    if (now.epoch !== before.epoch) refetch();
  });
}

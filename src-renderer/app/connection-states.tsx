import { KeyRound, Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import { useConnection } from '../engine/connection.ts';
import { Banner, EmptyState, Loading, Spinner } from '../ui/index.ts';

const OPEN_PRINTED = 'Open the inspector’s address that Tapline printed when it started. Each run has its own.';

/** Fills the window until the engine has answered for the first time. */
export function NotYetConnected(): ReactNode {
  const status = useConnection((connection) => connection.status);
  if (status === 'refused') {
    return <EmptyState icon={KeyRound} title="This page needs Tapline’s token" description={OPEN_PRINTED} />;
  }
  if (status === 'disconnected') {
    const description = 'Check that it is running. This page connects by itself as soon as it can.';
    return <EmptyState icon={Unplug} title="Tapline cannot be reached" description={description} />;
  }
  return <Loading label="Connecting…" />;
}

/** A banner shown while the engine cannot be reached. The data already fetched stays readable under it. */
export function ConnectionLost(): ReactNode {
  const status = useConnection((connection) => connection.status);
  if (status === 'connected' || status === 'connecting') return null;
  if (status === 'refused') {
    return (
      <Banner tone="danger" icon={KeyRound} flush>
        Tapline was restarted. {OPEN_PRINTED}
      </Banner>
    );
  }
  return (
    <Banner tone="warning" icon={Unplug} flush actions={<Spinner />}>
      Disconnected from Tapline. Reconnecting…
    </Banner>
  );
}

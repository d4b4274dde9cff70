import { Radar } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useAction } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { Banner, Button, toast } from '../ui/index.ts';
import { jobFor } from './store.ts';

/** Few enough to name them all before any is contacted. */
const AT_ONCE = 8;

export function ProbeOffer(props: { origins: string[]; selection: Selection; onProbed(): void }): ReactNode {
  const origins = props.origins.slice(0, AT_ONCE);
  const [probe, busy] = useAction(async () => {
    const probes = await engine.call('insights.probe', { selection: props.selection, origins, job: jobFor('probe') });
    props.onProbed();
    for (const { origin, error } of probes) if (error) toast(`${origin}: ${error}`, { tone: 'danger' });
    const without = probes.filter(({ http2 }) => http2 === false).length;
    if (without > 0)
      toast(`HTTP/2 is not spoken at ${formatCount(without, 'origin')}, so the client loses nothing there.`);
  });
  if (origins.length === 0) return null;
  const ask = (
    <Button busy={busy} onClick={probe}>
      Check for HTTP/2
    </Button>
  );
  return (
    <Banner icon={Radar} actions={ask}>
      HTTP/2 was never offered to {origins.map((origin) => origin.replace('https://', '')).join(', ')}. Tapline can
      learn whether it is spoken there with a TLS handshake. No request is sent.
    </Banner>
  );
}

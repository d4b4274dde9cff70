import { Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { engine } from '../engine/engine.ts';
import { Banner } from '../ui/index.ts';
import { ActionButton } from './action-button.tsx';
import { useDevices } from './store.ts';

/** What Tapline has changed outside itself, each with its undo. */
export function SystemChanges(): ReactNode {
  return useDevices()?.changes.map(({ id, title, problem }) => (
    <Banner
      key={id}
      flush
      tone={problem ? 'warning' : 'info'}
      icon={problem ? undefined : Undo2}
      actions={
        <>
          {problem && <ActionButton run={() => engine.call('devices.undo', { id, forget: true })}>Forget</ActionButton>}
          <ActionButton run={() => engine.call('devices.undo', { id })}>
            {problem ? 'Try again' : 'Undo now'}
          </ActionButton>
        </>
      }
    >
      <strong>{title}</strong>{' '}
      {problem
        ? `could not be put back. ${problem}`
        : 'was changed. It is put back when Tapline quits, or if it crashes.'}
    </Banner>
  ));
}

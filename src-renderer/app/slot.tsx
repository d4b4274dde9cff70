import type { ReactNode } from 'react';
import { ErrorBoundary } from '../ui/index.ts';
import { componentsIn, type SlotName } from './registry.ts';

/** Renders every feature's component for a named slot. One that throws is reported in a toast, and the rest stay. */
export function Slot({ name }: { name: SlotName }): ReactNode {
  return componentsIn(name).map((Part, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: the list is fixed at start-up.
    <ErrorBoundary key={index} name="A part of the window" quiet>
      <Part />
    </ErrorBoundary>
  ));
}

import type { ReactNode } from 'react';
import { ErrorBoundary } from '../ui/index.ts';
import { componentsIn, type SlotName } from './registry.ts';

/** What every feature puts in one place. A fault in one is a toast, and leaves the others standing. */
export function Slot({ name }: { name: SlotName }): ReactNode {
  return componentsIn(name).map((Part, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: the list is fixed at start-up.
    <ErrorBoundary key={index} name="A part of the window" quiet>
      <Part />
    </ErrorBoundary>
  ));
}

import { type ReactNode, useEffect, useEffectEvent } from 'react';
import { create } from 'zustand';
import { Button } from '../ui/index.ts';

const useWork = create<{ work?: { title: string; stop(): unknown } }>(() => ({}));

/** While `active`, a prompt that covers this work's own Stop button shows one in its place. */
export function useStoppable(active: boolean, title: string, stop: () => unknown): void {
  const stopNow = useEffectEvent(stop);
  useEffect(() => {
    if (!active) return;
    useWork.setState({ work: { title, stop: () => stopNow() } });
    return () => useWork.setState({ work: undefined });
  }, [active, title]);
}

/** For a prompt's footer: stops the work that is under way, if there is any, and then calls `onStop`. */
export function StopButton({ onStop }: { onStop(): unknown }): ReactNode {
  const { work } = useWork();
  if (!work) return null;
  const stop = (): void => {
    work.stop();
    onStop();
  };
  return <Button onClick={stop}>{work.title}</Button>;
}

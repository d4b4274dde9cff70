import { useEffect } from 'react';
import { isDesktop } from '../engine/files.ts';
import { confirm } from '../ui/index.ts';

/**
 * For a dialog whose edits may hold secrets, and so are not kept across a reload. While `isEdited`, a reload warns, and
 * the function that it gives asks before it calls `close`.
 */
export function useGuardedClose(isEdited: boolean, close: () => void): () => Promise<void> {
  useEffect(() => {
    // The desktop window would refuse to close without saying why.
    if (!isEdited || isDesktop) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isEdited]);
  const question = {
    title: 'Discard your changes?',
    message: 'They have not been saved.',
    action: 'Discard',
    danger: true,
  };
  return async () => {
    if (!isEdited || (await confirm(question))) close();
  };
}

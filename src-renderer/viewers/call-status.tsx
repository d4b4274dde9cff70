import type { ReactNode } from 'react';
import { Failed, Loading } from '../ui/index.ts';

/** A spinner while an engine call is under way, or its error with a Retry button. */
export function CallStatus({ error, retry }: { error?: string; retry(): void }): ReactNode {
  return error === undefined ? <Loading /> : <Failed message={error} onRetry={retry} />;
}

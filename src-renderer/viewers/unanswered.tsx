import type { ReactNode } from 'react';
import { Failed, Loading } from '../ui/index.ts';

/** What stands in for an answer that has not come. */
export function Unanswered({ error, retry }: { error?: string; retry(): void }): ReactNode {
  return error === undefined ? <Loading /> : <Failed message={error} onRetry={retry} />;
}

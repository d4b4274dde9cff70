import { useEffect, useRef } from 'react';
import type { CallName, Input, Result } from '../../src-shared/api/index.ts';
import { useCall } from '../app/use-call.tsx';

export interface LiveCall<Name extends CallName> {
  /** The latest answer with what it answers. It stays while a newer one is on its way, so nothing flickers. */
  answer?: { value: Result<Name>; question: Input<Name> };
  error?: string;
  retry(): void;
}

/** A body that is still arriving is read again no more often than this. */
const REST_MS = 200;

/** `useCall` for data that can change, such as a body that is still arriving: it calls again when `revision` changes. */
export function useLiveCall<Name extends CallName>(
  name: Name,
  input: Input<Name>,
  revision: string | number | undefined,
  { skip = false, restMs = REST_MS } = {},
): LiveCall<Name> {
  const { data, error, loading, reload } = useCall(name, input, { skip, keepPrevious: true, restMs });
  const question = useRef(input);
  if (!loading) question.current = input;
  const seen = useRef(revision);
  useEffect(() => {
    if (seen.current !== revision) reload();
    seen.current = revision;
  }, [revision, reload]);
  return { answer: data === undefined ? undefined : { value: data, question: question.current }, error, retry: reload };
}

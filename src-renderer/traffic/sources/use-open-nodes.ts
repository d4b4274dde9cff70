import { useMemo } from 'react';
import { create } from 'zustand';
import { useEngineEvent } from '../../app/use-call.tsx';
import { useLiveCall } from '../../viewers/use-live-call.ts';
import { filterOfSource, type Source } from '../store.ts';
import { keyOfSource, type OpenNodes } from './source-nodes.ts';

const MOST_OPEN = 200;
/** Counting paths reads every exchange of an open host, which costs more than the other counts. */
const REST_MS = 1500;

const useOpened = create<Source[]>(() => []);

const isWithin = (inner: Source, outer: Source): boolean =>
  keyOfSource({ ...inner, ...(outer.host === undefined && { host: undefined }), path: outer.path }) ===
    keyOfSource(outer) && `${inner.path ?? ''}/`.startsWith(`${outer.path ?? ''}/`);

/** Opens or closes an app, a host or a path of the tree. Closing one closes all under it. */
export function setOpen(source: Source, open: boolean): void {
  const others = useOpened.getState().filter((other) => !isWithin(other, source));
  useOpened.setState(open ? [...others, source].slice(-MOST_OPEN) : others, true);
}

/** The tree's open nodes, with the paths under each, kept up to date. */
export function useOpenNodes(capture: string): OpenNodes {
  const opened = useOpened();
  const branchOf = (source: Source) => ({
    filter: filterOfSource({ ...source, path: undefined }),
    parent: source.path ?? '',
  });
  const branches = opened.filter(({ host }) => host !== undefined).map(branchOf);
  const { answer, retry } = useLiveCall('traffic.paths', { capture, branches }, undefined, {
    skip: branches.length === 0,
    restMs: REST_MS,
  });
  useEngineEvent('traffic.changed', (change) => change.capture === capture && branches.length > 0 && retry());
  // biome-ignore lint/correctness/useExhaustiveDependencies: `answer` is a new object at each render, and its value is not.
  return useMemo(() => {
    // The answer on hand may be for the nodes that were open before.
    const levels = new Map(
      answer?.question.branches.map((branch, index) => [JSON.stringify(branch), answer.value[index]]),
    );
    return new Map(opened.map((source) => [keyOfSource(source), levels.get(JSON.stringify(branchOf(source)))]));
  }, [opened, answer?.value]);
}

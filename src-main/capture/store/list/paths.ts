import type { PathCount, PathLevel } from '../../../../src-shared/api/traffic.ts';
import type { Job } from '../../../base/workers/serve.ts';
import { detached, integer, readColumns, text } from '../query/columns.ts';
import { FAULT_SQL } from '../query/key-columns.ts';
import { Matcher } from '../query/matcher.ts';
import { scanning } from './scans.ts';

interface Branch {
  filter: string;
  parent: string;
}

const MOST_PATHS = 100;
/** Longer paths could not be named in a filter. */
const MAX_LENGTH = 2000;
const COLUMNS = [text("substr(path, 1, instr(path || '?', '?') - 1)"), integer(FAULT_SQL)] as const;

/** Counts a path under the child of `parent` that it passes through, if it does. A slash at the end is no segment. */
function tally(children: Map<string, PathCount>, parent: string, path: string, failed: number): void {
  if (path[parent.length] !== '/' || !path.startsWith(parent) || (parent && path.length === parent.length + 1)) return;
  const slash = path.indexOf('/', parent.length + 1);
  const name = slash < 0 ? path : path.slice(0, slash);
  if (name.length > MAX_LENGTH) return;
  let child = children.get(name);
  if (!child) {
    child = { path: detached(name), count: 0, failed: 0, hasChildren: false };
    children.set(child.path, child);
  }
  child.count++;
  child.failed += failed;
  child.hasChildren ||= path.length > name.length + 1;
}

/** The open levels of the sidebar's path trees. Branches with the same filter share one pass over the capture. */
export function paths({ path, branches }: { path: string; branches: Branch[] }, job: Job): Promise<PathLevel[]> {
  return scanning(path, async ({ source }, slice) => {
    const levels = branches.map((branch) => ({ ...branch, children: new Map<string, PathCount>() }));
    for (const filter of new Set(branches.map((branch) => branch.filter))) {
      const wanted = levels.filter((level) => level.filter === filter);
      for (const ids of new Matcher(source, { filter }).steps()) {
        job.throwIfCancelled();
        const [found, failures] = readColumns(source.db, COLUMNS, { ids });
        for (const [row, one] of found.entries()) {
          for (const { children, parent } of wanted) tally(children, parent, one ?? '', failures[row] ?? 0);
        }
        if (slice.due) await slice.yield();
      }
    }
    return levels.map(({ children }) => ({
      paths: [...children.values()].sort((a, b) => b.count - a.count).slice(0, MOST_PATHS),
      more: Math.max(0, children.size - MOST_PATHS),
    }));
  });
}

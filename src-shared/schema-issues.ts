import type { z } from 'zod';

const SHOWN = 3;

function pathText(path: readonly PropertyKey[]): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`))
    .join('');
}

/** A schema's first complaints, each after the field that it is about: `proxy.port: Too big…`. */
export function describeIssues({ issues }: z.ZodError): string {
  const shown = issues
    .slice(0, SHOWN)
    .map(({ path, message }) => (path.length ? `${pathText(path)}: ${message}` : message));
  return shown.join('; ') + (issues.length > SHOWN ? `; and ${issues.length - SHOWN} more` : '');
}

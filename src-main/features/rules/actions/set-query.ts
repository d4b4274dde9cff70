import { unescape as decodeLeniently } from 'node:querystring';
import { readable } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import type { Step } from '../step.ts';

const nameOf = (parameter: string): string =>
  decodeLeniently(readable(parameter.split('=', 1)[0] ?? '').replaceAll('+', ' '));

/** Parameters that it does not name keep their place and their spelling. */
export function setQuery({ set, remove }: ActionOf<'setQuery'>): Step {
  const wanted = new Map<string, string[]>(remove.map((name) => [name, []]));
  for (const [name, value] of set) {
    const parameter = new URLSearchParams([[name, value]]).toString().replaceAll('+', '%20');
    wanted.set(name, [...(wanted.get(name) ?? []), parameter]);
  }
  return {
    onRequest(request, applied) {
      const [path = '', query = ''] = request.head.target.split(/\?(.*)/s);
      const unplaced = new Map(wanted);
      const kept = (query ? query.split('&') : []).flatMap((parameter) => {
        const name = nameOf(parameter);
        if (!wanted.has(name)) return parameter;
        const values = unplaced.get(name) ?? [];
        unplaced.delete(name);
        return values;
      });
      const edited = [...kept, ...[...unplaced.values()].flat()].join('&');
      if (edited === query) return request;
      return applied.editRequest(request, { target: edited ? `${path}?${edited}` : path }, 'Changed the query.');
    },
  };
}

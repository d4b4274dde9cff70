import { UserError } from '../user-error.ts';

export const EVERY = Symbol('every');

/** A member's name, an element's position (from the end if negative), or all that a container holds. */
export type Segment = string | number | typeof EVERY;

const SEGMENT = /\.([^.[\]]+)|\[(-?\d+|\*)\]|\[("(?:[^"\\]|\\["\\/bfnrt]|\\u[\da-f]{4})*")\]|\['([^']*)'\]/iy;

/** Reads the plain part of JSONPath (RFC 9535), as `$.items[*]["unit price"]`. The `$.` may be left out. */
export function parseJsonPath(path: string): Segment[] {
  const text = /^\$(?:[.[]|$)/.test(path) ? path.slice(1) : /^[.[]/.test(path) ? path : `.${path}`;
  const segments: Segment[] = [];
  SEGMENT.lastIndex = 0;
  while (segments.length === 0 || SEGMENT.lastIndex < text.length) {
    const match = SEGMENT.exec(text);
    if (!match) throw new UserError(`"${path}" is not a path such as $.user.name, $.items[0] or $.items[*].price`);
    const [, name, position, quoted, singleQuoted = ''] = match;
    if (name === '*' || position === '*') segments.push(EVERY);
    else if (position) segments.push(Number(position));
    else segments.push(name ?? (quoted ? String(JSON.parse(quoted)) : singleQuoted));
  }
  return segments;
}

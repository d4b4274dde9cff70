type Fields = Record<string, unknown>;

/** Tells one item of a list from the others, however it is edited. With `undefined`, its content does. */
export type KeyOf = (item: unknown) => string | undefined;

const isFields = (value: unknown): value is Fields => value instanceof Object && !Array.isArray(value);

/** A list of numbers, such as the sizes of panes, is one value and not a collection. */
const isCollection = (value: unknown): value is unknown[] =>
  Array.isArray(value) && !value.some((item) => typeof item === 'number');

const byId: KeyOf = (item) => (isFields(item) && typeof item.id === 'string' ? item.id : undefined);

/** Equal for equal JSON values, whatever the order of their fields. */
export const contentOf = (value: unknown): string | undefined =>
  JSON.stringify(value, (_, part) =>
    isFields(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part,
  );

/**
 * A three-way merge of JSON values: applies the changes from `base` to `mine` onto `theirs`. Objects merge by field
 * and lists by item. Where both sides changed the same field or keyed item, `mine` wins. An edit outlives a removal.
 */
export function merge<Value>(base: Value | undefined, mine: Value, theirs: Value, keyOf: KeyOf = byId): Value {
  const before = contentOf(base);
  if (contentOf(mine) === before) return theirs;
  if (contentOf(theirs) === before) return mine;
  if (isCollection(mine) && isCollection(theirs)) {
    return mergeLists(isCollection(base) ? base : [], mine, theirs, keyOf) as Value;
  }
  if (!isFields(mine) || !isFields(theirs)) return mine;
  const old: Fields = isFields(base) ? base : {};
  const names = Object.keys({ ...theirs, ...mine });
  return Object.fromEntries(names.map((name) => [name, merge(old[name], mine[name], theirs[name], keyOf)])) as Value;
}

/** Equal items are numbered, so that each has its own key. */
function keyed(items: readonly unknown[], keyOf: KeyOf): Map<string, unknown> {
  const counts = new Map<string | undefined, number>();
  return new Map(
    items.map((item) => {
      const key = keyOf(item) ?? contentOf(item);
      counts.set(key, (counts.get(key) ?? 0) + 1);
      return [`${counts.get(key)} ${key}`, item];
    }),
  );
}

function mergeLists(baseList: unknown[], myList: unknown[], theirList: unknown[], keyOf: KeyOf): unknown[] {
  const [base, mine, theirs] = [keyed(baseList, keyOf), keyed(myList, keyOf), keyed(theirList, keyOf)];
  const shared = (a: typeof base, b: typeof base): string => [...a.keys()].filter((key) => b.has(key)).join('\0');
  const reordered = shared(base, mine) !== shared(mine, base);
  const [leading, other] = reordered ? [mine, theirs] : [theirs, mine];
  // Items that only the other list has go after the item that they follow there.
  const followers = new Map<string | undefined, string[]>();
  let previous: string | undefined;
  for (const key of other.keys()) {
    if (leading.has(key)) previous = key;
    else followers.get(previous)?.push(key) ?? followers.set(previous, [key]);
  }
  const order = [undefined, ...leading.keys()].flatMap((key) => [...(key ? [key] : []), ...(followers.get(key) ?? [])]);
  return order.flatMap((key) => {
    const changedIn = (side: typeof base): boolean =>
      side.has(key) && contentOf(side.get(key)) !== contentOf(base.get(key));
    if (changedIn(mine)) return [mine.get(key)];
    return changedIn(theirs) || (mine.has(key) && theirs.has(key)) ? [theirs.get(key)] : [];
  });
}

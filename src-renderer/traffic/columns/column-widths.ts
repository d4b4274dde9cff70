export const NARROWEST = 40;

export interface Sizing {
  id: string;
  /** Its usual width in pixels or, with a `share`, the least that it is given. */
  width: number;
  /** The part of the list's width that it takes. */
  share?: number;
  /** Its turn to be left out when there is too little room. */
  yields?: number;
}

/** What the user dragged columns to: a share for those that have one, and otherwise pixels. */
export type Dragged = Readonly<Record<string, number>>;

const sum = (numbers: number[]) => numbers.reduce((total, one) => total + one, 0);

/** The columns that fit in a width, dropping as few optional ones as possible. */
export function fitting<Column extends Sizing>(columns: readonly Column[], available: number): readonly Column[] {
  const [next] = columns.filter(({ yields }) => yields).sort((a, b) => (a.yields ?? 0) - (b.yields ?? 0));
  const needed = sum(columns.map(({ width }) => width));
  if (!next || needed <= available) return columns;
  return fitting(
    columns.filter((column) => column !== next),
    available,
  );
}

/** Pixels for each column. Spare room goes to the waterfall or else the path, and a lack comes out of the shares. */
export function widthsOf(columns: readonly Sizing[], dragged: Dragged, available: number): number[] {
  const sized = columns.map(({ id, width, share }) => {
    const chosen = dragged[id];
    if (chosen !== undefined) return { id, width: Math.max(NARROWEST, share ? chosen * available : chosen), give: 0 };
    const wanted = Math.max(width, (share ?? 0) * available);
    return { id, width: wanted, give: wanted - width };
  });
  const spare = available - sum(sized.map(({ width }) => width));
  const give = sum(sized.map((column) => column.give));
  const squeeze = spare < 0 && give > 0 ? Math.min(1, -spare / give) : 0;
  const taker = sized.findLast(({ id }) => id === 'waterfall' || (id === 'path' && dragged.path === undefined));
  return sized.map((column) =>
    Math.floor(column.width - column.give * squeeze + (column === taker ? Math.max(0, spare) : 0)),
  );
}

interface Chip {
  label: string;
  filter: string;
}

/** Chips of one group widen each other, and the two groups narrow each other. */
export const CHIP_GROUPS: Record<'Type' | 'Status', readonly Chip[]> = {
  Type: [
    { label: 'JSON', filter: 'type=json' },
    { label: 'Doc', filter: 'type=html or type=xml or type=text' },
    { label: 'JS', filter: 'type=js' },
    { label: 'CSS', filter: 'type=css' },
    { label: 'Media', filter: 'type=image or type=font or type=media' },
    { label: 'Stream', filter: 'type=websocket or type=sse or type=grpc' },
    { label: 'Other', filter: 'type=form or type=tunnel or type=other' },
  ],
  Status: [
    { label: '2xx', filter: 'status:2xx' },
    { label: '3xx', filter: 'status:3xx' },
    { label: '4xx', filter: 'status:4xx' },
    { label: '5xx', filter: 'status:5xx' },
    { label: 'Failed', filter: 'is:failed' },
    { label: 'Errors', filter: 'is:error' },
  ],
};

/** One filter for each group, from the labels of the chips that are on. */
export function chipFilters(on: readonly string[]): string[] {
  return Object.values(CHIP_GROUPS).map((chips) =>
    chips.flatMap(({ label, filter }) => (on.includes(label) ? filter : [])).join(' or '),
  );
}

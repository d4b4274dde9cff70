import { ChevronRight, ChevronsDownUp, ChevronsUpDown } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useContext, useId, useImperativeHandle, useRef, useState } from 'react';
import type { JsonRow } from '../../src-shared/api/details.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, copyText, EmptyState, IconButton, TextInput } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { JsonLine, Marked } from './highlight.tsx';
import rowStyles from './rows.module.css';
import { SearchText } from './search-text.ts';
import { useLiveCall } from './use-live-call.ts';
import { readsAsJson, type Viewer, type ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';
import { FIRST_RANGE, VirtualRows } from './virtual-rows.tsx';

const EVERY_LEVEL = 1_000_000;
const MAX_INDENT = 24;

function NodeText({ row, search }: { row: JsonRow; search: string }): ReactNode {
  const { key, type, children, open, preview } = row;
  return (
    <>
      <span className={rowStyles.twisty}>{Boolean(children) && <ChevronRight aria-hidden />}</span>
      {key !== undefined && (
        <span className={typeof key === 'number' ? rowStyles.gutter : rowStyles.key}>
          <Marked text={key === '' ? '""' : String(key)} search={search} />:
        </span>
      )}
      {children ? (
        <>
          <span className="truncate muted" hidden={open}>
            {preview}
          </span>
          <span className={rowStyles.count}>{formatCount(children, type === 'array' ? 'item' : 'key')}</span>
        </>
      ) : (
        <span className="truncate" style={{ whiteSpace: 'pre' }}>
          <JsonLine text={preview} search={search} />
        </span>
      )}
    </>
  );
}

function SelectedNode({ body, summary, row }: ViewerProps & { row?: JsonRow }): ReactNode {
  const node = row?.node ?? 0;
  const path = useLiveCall('details.node', { body, node, as: 'path' }, summary.revision, { skip: !row }).answer?.value;
  const copy = (as: 'path' | 'value') => () =>
    attempt(async () => copyText(await engine.call('details.node', { body, node, as }), `the ${as}`));
  return (
    <div className={styles.caption}>
      <span className="grow truncate mono">{path}</span>
      <Button variant="ghost" disabled={!row} onClick={copy('path')}>
        Copy path
      </Button>
      <Button variant="ghost" disabled={!row} onClick={copy('value')}>
        Copy value
      </Button>
    </div>
  );
}

function JsonTree(props: ViewerProps): ReactNode {
  const { body, summary, label, finder } = props;
  const id = useId();
  const box = useRef<HTMLInputElement>(null);
  useImperativeHandle(finder, () => ({ find: () => box.current?.select() }));
  const [range, setRange] = useState(FIRST_RANGE);
  const [shape, setShape] = useState<{ depth: number; toggled: number[]; filter: string }>({
    depth: 2,
    toggled: [],
    filter: useContext(SearchText),
  });
  const [active, setActive] = useState(0);
  const tree = useLiveCall('details.tree', { body, ...shape, ...range }, summary.revision);
  if (!tree.answer) return <CallStatus {...tree} />;

  const { value, question } = tree.answer;
  const selected = value.items[active - question.offset];
  const reshape = (change: Partial<typeof shape>) => {
    setShape({ ...shape, toggled: [], ...change });
    setActive(0);
  };
  const toggle = ({ node, children }: JsonRow) => {
    const others = shape.toggled.filter((other) => other !== node);
    if (children) setShape({ ...shape, toggled: others.length < shape.toggled.length ? others : [...others, node] });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (!selected || !['ArrowLeft', 'ArrowRight', 'Enter', ' '].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'ArrowLeft' && !selected.open) setActive(selected.parentRow < 0 ? active : selected.parentRow);
    else if (event.key === 'ArrowRight' && selected.open) setActive(active + 1);
    else toggle(selected);
  };

  return (
    <>
      <div className={styles.bar}>
        <TextInput
          ref={box}
          aria-label="Find keys and values"
          placeholder="Find keys and values"
          maxLength={1000}
          value={shape.filter}
          onChange={(filter) => reshape({ filter })}
        />
        <IconButton
          icon={ChevronsUpDown}
          label="Expand all"
          onClick={() => reshape({ depth: EVERY_LEVEL, filter: '' })}
        />
        <IconButton icon={ChevronsDownUp} label="Collapse all" onClick={() => reshape({ depth: 1, filter: '' })} />
      </div>
      {value.fault && (
        <Banner tone="warning" flush>
          {value.fault}
        </Banner>
      )}
      {value.total === 0 ? (
        question.filter && <EmptyState title="No key or value matches" />
      ) : (
        <VirtualRows
          role="tree"
          aria-label={label}
          aria-activedescendant={selected && `${id}-${active}`}
          className="mono"
          total={value.total}
          rowHeight={20}
          onRange={setRange}
          active={active}
          onActive={setActive}
          onKeyDown={onKeyDown}
        >
          {(index) => {
            const row = value.items[index - question.offset];
            return (
              row && (
                // biome-ignore lint/a11y: the tree holds the focus and handles the keys.
                <div
                  key={index}
                  id={`${id}-${index}`}
                  role="treeitem"
                  aria-level={row.depth + 1}
                  aria-expanded={row.children ? row.open : undefined}
                  aria-selected={index === active}
                  className={rowStyles.row}
                  style={{ paddingLeft: 6 + 14 * Math.min(row.depth, MAX_INDENT) }}
                  onClick={() => {
                    setActive(index);
                    toggle(row);
                  }}
                >
                  <NodeText row={row} search={question.filter} />
                </div>
              )
            );
          }}
        </VirtualRows>
      )}
      {value.total > 0 && <SelectedNode {...props} row={selected} />}
    </>
  );
}

export const jsonTreeViewer: Viewer = {
  id: 'tree',
  title: () => 'Tree',
  applies: readsAsJson,
  showsJson: true,
  searchable: true,
  Component: JsonTree,
};

import { ArrowDown, ArrowUp, Copy, Ellipsis, Trash2 } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import type { ListedRule } from '../../src-shared/api/rules.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { describeRule, isActive, type Rule } from '../../src-shared/rules/index.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Badge, IconButton, Menu, type MenuItem, Switch } from '../ui/index.ts';
import { useDrafts } from './drafts.ts';
import { KINDS } from './forms/kinds.tsx';
import { removeRule, switchRule } from './operations.ts';
import styles from './rules.module.css';
import { show, startRule, useHits } from './store.ts';

const titleOf = ({ name, actions }: Rule): string =>
  name || [...new Set(actions.map(({ type }) => KINDS[type].title))].join(', ') || 'New rule';

function Hits({ id, rule: { times } }: ListedRule): ReactNode {
  const hits = useHits((counts) => counts?.[id] ?? 0);
  if (!times) return <span className={styles.hits}>{formatCount(hits, 'hit')}</span>;
  return <span className={styles.hits}>{hits >= times ? `Used up, ${hits} of ${times}` : `${hits} of ${times}`}</span>;
}

interface RowProps {
  listed: ListedRule;
  index: number;
  last: boolean;
  open: boolean;
}

function RowContent({ listed, index, last, open }: RowProps): ReactNode {
  const { id, rule, problem } = listed;
  const edited = useDrafts((drafts) => `rule:${id}` in drafts);
  const title = titleOf(rule);
  const move = (by: number) => engine.call('rules.move', { id, to: Math.max(0, index + by) });
  const items: MenuItem[] = [
    { title: 'Move up', icon: ArrowUp, shortcut: 'Alt+ArrowUp', disabled: index === 0, run: () => move(-1) },
    { title: 'Move down', icon: ArrowDown, shortcut: 'Alt+ArrowDown', disabled: last, run: () => move(1) },
    { title: 'Duplicate', icon: Copy, run: () => startRule(rule) },
    'separator',
    { title: 'Delete', icon: Trash2, danger: true, run: () => removeRule(id) },
  ];
  function onKeyDown(event: KeyboardEvent): void {
    const by = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!by || !event.altKey) return;
    event.preventDefault();
    void attempt(move(by));
  }
  return (
    <>
      <Switch
        hideLabel
        label={`Use ${title}`}
        checked={isActive(rule)}
        onChange={(on) => attempt(switchRule(listed, on))}
      />
      <button
        type="button"
        className={styles.summary}
        aria-current={open}
        onClick={() => show(id)}
        onKeyDown={onKeyDown}
      >
        <span className="inline">
          <strong className="truncate">{title}</strong>
          {edited && <Badge tone="info">Edited</Badge>}
          {rule.unreviewed && <Badge tone="warning">Needs review</Badge>}
          {listed.temporary && (
            <Badge title="A program added it. It ends when Tapline quits, unless you save or switch it.">
              Temporary
            </Badge>
          )}
          {problem && <Badge tone="danger">Cannot work</Badge>}
          <Hits {...listed} />
        </span>
        <span className={styles.sentence}>{describeRule(rule)}</span>
      </button>
      <Menu align="end" items={items}>
        <IconButton icon={Ellipsis} label={`More for ${title}`} />
      </Menu>
    </>
  );
}

function DraftTitle({ id }: { id: string }): ReactNode {
  const draft = useDrafts((drafts) => drafts[`rule:${id}`]);
  return <strong className="truncate">{draft && titleOf(draft)}</strong>;
}

export function RuleList({
  rules,
  unsaved,
  open,
}: {
  rules: ListedRule[];
  unsaved: string[];
  open?: string;
}): ReactNode {
  const [drag, setDrag] = useState<{ id: string; from: number; to: number }>();
  return (
    <ol className={styles.list} aria-label="Rules">
      {unsaved.map((id) => (
        <li key={id} data-open={id === open || undefined}>
          <button type="button" className={styles.summary} aria-current={id === open} onClick={() => show(id)}>
            <span className="inline">
              <DraftTitle id={id} />
              <Badge tone="info">Not saved</Badge>
            </span>
          </button>
        </li>
      ))}
      {rules.map((listed, index) => (
        <li
          key={listed.id}
          draggable
          data-open={listed.id === open || undefined}
          data-off={!isActive(listed.rule) || undefined}
          data-drop={drag?.to === index && drag.from !== index ? (drag.from < index ? 'below' : 'above') : undefined}
          onDragStart={({ dataTransfer }) => {
            dataTransfer.effectAllowed = 'move';
            setDrag({ id: listed.id, from: index, to: index });
          }}
          onDragOver={(event) => {
            if (!drag) return;
            event.preventDefault();
            if (drag.to !== index) setDrag({ ...drag, to: index });
          }}
          onDrop={() => drag && attempt(engine.call('rules.move', { id: drag.id, to: index }))}
          onDragEnd={() => setDrag(undefined)}
        >
          <RowContent listed={listed} index={index} last={index === rules.length - 1} open={listed.id === open} />
        </li>
      ))}
    </ol>
  );
}

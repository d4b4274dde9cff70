import { ChevronDown, ChevronUp } from 'lucide-react';
import { type ReactNode, type Ref, useContext, useImperativeHandle, useRef, useState } from 'react';
import type { TextRef, TextRow } from '../../src-shared/api/details.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import type { Finder } from '../editor/editor.tsx';
import { IconButton, TextInput } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { JsonLine, Marked } from './highlight.tsx';
import rowStyles from './rows.module.css';
import { SearchText } from './search-text.ts';
import { useLiveCall } from './use-live-call.ts';
import styles from './viewers.module.css';
import { FIRST_RANGE, VirtualRows } from './virtual-rows.tsx';

interface LargeTextProps {
  source: TextRef;
  /** Shown until the first window comes. */
  start?: TextRow[];
  revision: string;
  label: string;
  json: boolean;
  finder: Ref<Finder>;
}

const MOST_FOUND = 10_000;

/** Text too large for the editor. The engine holds it and searches it, and only the rows in view come here. */
export function LargeText({ source, start, revision, label, json, finder }: LargeTextProps): ReactNode {
  const [range, setRange] = useState(FIRST_RANGE);
  const [search, setSearch] = useState(useContext(SearchText));
  const [step, setStep] = useState(0);
  const box = useRef<HTMLInputElement>(null);
  useImperativeHandle(finder, () => ({ find: () => box.current?.select() }));
  const lines = useLiveCall('details.lines', { ...source, ...range }, revision);
  const searched = useLiveCall('details.find', { ...source, text: search }, revision, { skip: !search }).answer;
  const early =
    start && !lines.error ? { value: { total: start.length, items: start }, question: FIRST_RANGE } : undefined;
  const answer = lines.answer ?? early;
  if (!answer) return <CallStatus {...lines} />;

  const { value, question } = answer;
  const found = (lines.answer && searched?.value) ?? [];
  const position = ((step % found.length) + found.length) % found.length;
  const current = found[position];
  const total = `${formatCount(found.length)}${found.length === MOST_FOUND ? '+' : ''}`;
  const Line = json ? JsonLine : Marked;
  return (
    <>
      <div className={styles.bar}>
        <TextInput
          ref={box}
          aria-label="Find in body"
          placeholder="Find"
          maxLength={1000}
          value={search}
          onChange={(text) => {
            setSearch(text);
            setStep(0);
          }}
          onKeyDown={({ key, shiftKey }) => key === 'Enter' && setStep(step + (shiftKey ? -1 : 1))}
        />
        <span className="muted numeric" role="status">
          {searched?.question.text && (found.length > 0 ? `${formatCount(position + 1)} of ${total}` : 'No match')}
        </span>
        <IconButton
          icon={ChevronUp}
          label="Previous match"
          data-repeatable
          disabled={!found.length}
          onClick={() => setStep(step - 1)}
        />
        <IconButton
          icon={ChevronDown}
          label="Next match"
          data-repeatable
          disabled={!found.length}
          onClick={() => setStep(step + 1)}
        />
      </div>
      <VirtualRows
        role="region"
        aria-label={label}
        className="mono"
        total={value.total}
        rowHeight={18}
        onRange={setRange}
        active={current}
      >
        {(row) => {
          const item = value.items[row - question.offset];
          return (
            item && (
              <div key={row} className={rowStyles.row} data-current={row === current || undefined}>
                <span className={rowStyles.gutter} style={{ width: `${Math.max(7, String(value.total).length)}ch` }}>
                  {item.line}
                </span>
                <span>
                  <Line text={item.text} search={search} />
                </span>
              </div>
            )
          );
        }}
      </VirtualRows>
    </>
  );
}

import { ArrowUp, Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatCount } from '../../../src-shared/quantities.ts';
import { Button, cx, IconButton } from '../../ui/index.ts';
import styles from '../rules.module.css';

/** A captured conversation can have thousands of items. */
const PAGE = 25;

export interface ItemListProps<Item> {
  /** What the items are called, with a number each: `Reply 2`. */
  noun: string;
  addLabel: string;
  items: readonly Item[];
  blank: Item;
  /** Items with lists of their own get a frame. */
  framed?: boolean;
  /** What is wrong with an item. */
  error?(index: number): string | undefined;
  onChange(items: Item[]): void;
  children(item: Item, replace: (item: Item) => void, name: string, index: number): ReactNode;
}

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

/** An ordered list of small forms, to add to, reorder and remove from. */
export function ItemList<Item>({
  noun,
  addLabel,
  items,
  blank,
  framed,
  error,
  onChange,
  children,
}: ItemListProps<Item>): ReactNode {
  const [shown, setShown] = useState(PAGE);
  const faulty = items.findIndex((_, index) => error?.(index));
  if (faulty >= shown) setShown(faulty + 1);
  const splice = (from: number, count: number, ...added: Item[]) =>
    onChange([...items.slice(0, from), ...added, ...items.slice(from + count)]);
  const hidden = items.length - shown;
  function add(): void {
    setShown(Math.max(shown, items.length + 1));
    splice(items.length, 0, blank);
  }
  return (
    <>
      {items.slice(0, shown).map((item, index) => {
        const name = `${noun} ${index + 1}`;
        const moveUp = () => splice(index - 1, 2, item, ...items.slice(index - 1, index));
        return (
          <div key={name} className={styles.item} data-framed={framed}>
            <div className={cx('grow', styles.group)}>
              {children(item, (edited) => splice(index, 1, edited), name, index)}
              {index === faulty && (
                <small role="alert" ref={reveal}>
                  {error?.(index)}
                </small>
              )}
            </div>
            <IconButton icon={ArrowUp} label={`Move ${name} up`} disabled={index === 0} onClick={moveUp} />
            <IconButton icon={X} label={`Remove ${name}`} onClick={() => splice(index, 1)} />
          </div>
        );
      })}
      <div>
        {hidden > 0 ? (
          <Button variant="ghost" data-repeatable onClick={() => setShown(shown * 2)}>
            Show more ({formatCount(hidden)} left)
          </Button>
        ) : (
          <Button variant="ghost" icon={Plus} onClick={add}>
            {addLabel}
          </Button>
        )}
      </div>
    </>
  );
}

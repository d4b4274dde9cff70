import { Check, ChevronRight, type LucideIcon } from 'lucide-react';
import { DropdownMenu as Radix } from 'radix-ui';
import type { ReactElement, ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { afterClosing, useReturnFocus } from './dialog.tsx';
import styles from './overlays.module.css';
import { attempt } from './toasts.tsx';
import { Kbd } from './tooltip.tsx';

export interface MenuAction {
  title: string;
  icon?: LucideIcon;
  /** A CSS colour, shown as a dot in place of an icon. */
  swatch?: string;
  /** Muted text after the title. */
  detail?: string;
  shortcut?: string;
  /** Makes it a checkbox. */
  checked?: boolean;
  /** Leaves the menu open, for a list of checkboxes. */
  keepOpen?: boolean;
  disabled?: boolean;
  danger?: boolean;
  /** A failure is reported in a toast. */
  run(): unknown;
}

export type MenuItem =
  MenuAction | { title: string; icon?: LucideIcon; items: MenuItem[] } | { heading: string } | 'separator';

function Entry({ item }: { item: MenuItem }): ReactNode {
  if (item === 'separator') return <Radix.Separator className={styles.separator} />;
  if ('heading' in item) return <Radix.Label className={styles.label}>{item.heading}</Radix.Label>;
  if ('items' in item) {
    return (
      <Radix.Sub>
        <Radix.SubTrigger className={styles.item}>
          <i>{item.icon && <item.icon aria-hidden />}</i>
          <span className="grow truncate">{item.title}</span>
          <ChevronRight aria-hidden />
        </Radix.SubTrigger>
        <Radix.Portal>
          <Radix.SubContent className={styles.menu} alignOffset={-5} collisionPadding={6}>
            {entries(item.items)}
          </Radix.SubContent>
        </Radix.Portal>
      </Radix.Sub>
    );
  }
  const Item = item.checked === undefined ? Radix.Item : Radix.CheckboxItem;
  const Icon = item.checked ? Check : item.icon;
  return (
    <Item
      className={styles.item}
      data-danger={item.danger || undefined}
      disabled={item.disabled}
      {...(item.checked !== undefined && { checked: item.checked })}
      onSelect={(event) => {
        if (item.keepOpen) event.preventDefault();
        afterClosing(() => attempt(item.run));
      }}
    >
      <i>{Icon ? <Icon aria-hidden /> : item.swatch && <b style={{ background: item.swatch }} />}</i>
      <span className="grow truncate">{item.title}</span>
      {item.detail && <span className={styles.detail}>{item.detail}</span>}
      {item.shortcut && (
        <span aria-hidden>
          <Kbd shortcut={item.shortcut} />
        </span>
      )}
    </Item>
  );
}

// biome-ignore lint/suspicious/noArrayIndexKey: separators have no other identity, and entries hold no state.
const entries = (items: MenuItem[]) => items.map((item, index) => <Entry key={index} item={item} />);

interface MenuProps {
  items: MenuItem[];
  align?: 'start' | 'end';
  onOpenChange?(open: boolean): void;
  /** The button that opens it. */
  children: ReactElement;
}

export function Menu({ items, align = 'start', onOpenChange, children }: MenuProps): ReactNode {
  return (
    <Radix.Root modal={false} onOpenChange={onOpenChange}>
      <Radix.Trigger asChild>{children}</Radix.Trigger>
      <Radix.Portal>
        <Radix.Content className={styles.menu} align={align} sideOffset={4} collisionPadding={6}>
          {entries(items)}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

interface ContextMenuProps {
  label: string;
  at: { x: number; y: number };
  items: MenuItem[];
  onClose(): void;
}

/** A menu at a point of the window, open for as long as it is mounted. */
export function ContextMenu({ label, at, items, onClose }: ContextMenuProps): ReactNode {
  const returnFocus = useReturnFocus();
  return (
    <Radix.Root open modal={false} onOpenChange={onClose}>
      {createPortal(
        <Radix.Trigger aria-label={label} tabIndex={-1} style={{ position: 'fixed', left: at.x, top: at.y }} />,
        document.body,
      )}
      <Radix.Portal>
        <Radix.Content
          className={styles.menu}
          side="right"
          align="start"
          sideOffset={2}
          collisionPadding={6}
          onCloseAutoFocus={returnFocus}
          // Windows asks for its own menu when the key that opened this one is released.
          onContextMenu={(event) => event.preventDefault()}
        >
          {entries(items)}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

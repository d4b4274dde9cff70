import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, MouseEvent, ReactNode } from 'react';
import styles from './button.module.css';
import { cx } from './class-names.ts';
import { focusInvalidNumber } from './number-input.tsx';
import { Spinner } from './progress.tsx';
import { unlessInFlight } from './repeats.ts';
import { Tooltip } from './tooltip.tsx';

interface ButtonProps extends ComponentProps<'button'> {
  variant?: 'default' | 'primary' | 'ghost' | 'danger' | 'link';
  icon?: LucideIcon;
  /** Shows a spinner and ignores clicks. */
  busy?: boolean;
}

/** If `onClick` returns a promise, repeated clicks are ignored until it settles. */
export function Button({ variant = 'default', icon: Icon, busy, children, ...props }: ButtonProps): ReactNode {
  function onClick(event: MouseEvent<HTMLButtonElement>): void {
    const button = event.currentTarget;
    if (variant === 'primary' && focusInvalidNumber(button)) event.preventDefault();
    // The label is part of the key, since Send may have become Cancel.
    else unlessInFlight(button, () => props.onClick?.(event), `${button.ariaLabel} ${button.textContent}`);
  }
  return (
    <button
      type="button"
      {...props}
      className={cx(styles.button, props.className)}
      onClick={onClick}
      data-variant={variant}
      disabled={props.disabled || busy}
    >
      {busy ? <Spinner /> : Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

interface IconButtonProps extends Omit<ComponentProps<'button'>, 'children'> {
  icon: LucideIcon;
  /** Its accessible name and its tooltip. */
  label: string;
  shortcut?: string;
  /** Makes it a toggle. */
  pressed?: boolean;
}

export function IconButton({ label, shortcut, pressed, className, ...props }: IconButtonProps): ReactNode {
  return (
    <Tooltip content={label} shortcut={shortcut}>
      <Button
        variant="ghost"
        aria-label={label}
        aria-pressed={pressed}
        className={cx(styles.square, className)}
        {...props}
      />
    </Tooltip>
  );
}

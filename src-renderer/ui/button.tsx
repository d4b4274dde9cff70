import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import styles from './button.module.css';
import { cx } from './class-names.ts';
import { Spinner } from './progress.tsx';
import { Tooltip } from './tooltip.tsx';

interface ButtonProps extends ComponentProps<'button'> {
  variant?: 'default' | 'primary' | 'ghost' | 'danger' | 'link';
  icon?: LucideIcon;
  /** Shows a spinner and ignores clicks. */
  busy?: boolean;
}

export function Button({ variant = 'default', icon: Icon, busy, children, ...props }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      {...props}
      className={cx(styles.button, props.className)}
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

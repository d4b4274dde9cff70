import { CircleAlert, CircleCheck, Info, type LucideIcon, Sparkles, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from './button.tsx';
import styles from './feedback.module.css';
import { Spinner } from './progress.tsx';
import type { Tone } from './tone.ts';

export const TONE_ICONS: Record<Tone, LucideIcon> = {
  neutral: Info,
  info: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
  special: Sparkles,
};

export function Badge(props: { tone?: Tone; title?: string; children: ReactNode }): ReactNode {
  const { tone = 'neutral', ...rest } = props;
  return <span className={styles.badge} data-tone={tone} {...rest} />;
}

interface BannerProps {
  tone?: Tone;
  icon?: LucideIcon;
  /** Runs from edge to edge, as above the traffic list. */
  flush?: boolean;
  actions?: ReactNode;
  onDismiss?(): void;
  children: ReactNode;
}

export function Banner({ tone = 'info', icon, flush, actions, onDismiss, children }: BannerProps): ReactNode {
  const Icon = icon ?? TONE_ICONS[tone];
  return (
    <div
      className={styles.banner}
      data-tone={tone}
      data-flush={flush || undefined}
      role={tone === 'danger' ? 'alert' : 'status'}
    >
      <Icon aria-hidden />
      <div className={styles.message}>{children}</div>
      {actions}
      {onDismiss && <IconButton icon={X} label="Dismiss" onClick={onDismiss} />}
    </div>
  );
}

interface EmptyStateProps {
  icon?: LucideIcon;
  tone?: Tone;
  title: string;
  description?: ReactNode;
  /** What to do next: buttons or a snippet. */
  children?: ReactNode;
}

export function EmptyState({ icon: Icon, tone = 'neutral', title, description, children }: EmptyStateProps): ReactNode {
  return (
    <div className={styles.empty}>
      {Icon && (
        <span className={styles.emblem} data-tone={tone}>
          <Icon aria-hidden />
        </span>
      )}
      <h2>{title}</h2>
      {description && <p className="muted">{description}</p>}
      {children && <div className={styles.next}>{children}</div>}
    </div>
  );
}

/** A spinner that appears after a short delay, so that a quick answer does not make it flash. */
export function Loading({ label = 'Loading…' }: { label?: string }): ReactNode {
  return (
    <div className={styles.loading} role="status">
      <Spinner />
      {label}
    </div>
  );
}

export function Failed(props: { title?: string; message: string; onRetry?(): void }): ReactNode {
  return (
    <EmptyState
      icon={CircleAlert}
      tone="danger"
      title={props.title ?? 'This could not be loaded'}
      description={props.message}
    >
      {props.onRetry && <Button onClick={props.onRetry}>Try again</Button>}
    </EmptyState>
  );
}

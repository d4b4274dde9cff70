import { ArrowUp, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { ACTION_SUMMARIES, type ActionType, type Typed } from '../../src-shared/rules/index.ts';
import { IconButton } from '../ui/index.ts';
import type { FormProps } from './forms/form.ts';
import { KINDS } from './forms/kinds.tsx';
import styles from './rules.module.css';

interface ActionCardProps<Type extends ActionType> extends Omit<FormProps<Type>, 'action'> {
  action: Typed<Type>;
  onMoveUp?(): void;
  onRemove(): void;
}

export function ActionCard<Type extends ActionType>({ onMoveUp, onRemove, ...form }: ActionCardProps<Type>): ReactNode {
  const { title, icon: Icon, Form } = KINDS[form.action.type];
  const summary = ACTION_SUMMARIES[form.action.type];
  return (
    <section className={styles.action} aria-label={title}>
      <header>
        <Icon aria-hidden />
        <h3>{title}</h3>
        <span className="grow truncate muted" title={summary}>
          {summary}
        </span>
        {onMoveUp && <IconButton icon={ArrowUp} label={`Move ${title} up`} onClick={onMoveUp} />}
        <IconButton icon={X} label={`Remove ${title}`} onClick={onRemove} />
      </header>
      {Form && (
        <div className={styles.fields}>
          <Form {...form} />
        </div>
      )}
    </section>
  );
}

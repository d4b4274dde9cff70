import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { useRemembered } from '../app/remembered.ts';
import { CopyButton } from '../ui/index.ts';
import { type Pair, Pairs } from '../viewers/pairs.tsx';
import styles from './details.module.css';

interface FoldProps {
  /** Whether it is open is remembered under this name. */
  id: string;
  title: string;
  detail?: ReactNode;
  startsClosed?: boolean;
  actions?: ReactNode;
  children: ReactNode;
}

export function Fold({ id, title, detail, startsClosed, actions, children }: FoldProps): ReactNode {
  const [open, setOpen] = useRemembered(`details.open.${id}`, !startsClosed);
  return (
    <section className={styles.fold}>
      <header>
        <button type="button" className={styles.foldTitle} aria-expanded={open} onClick={() => setOpen(!open)}>
          <ChevronRight aria-hidden />
          {title} <small>{detail}</small>
        </button>
        {actions}
      </header>
      {open && <div className={`stack ${styles.foldContent}`}>{children}</div>}
    </section>
  );
}

/** A collapsible section of names and values. Renders nothing if there are none. */
export function PairsFold({ id, title, pairs }: { id: string; title: string; pairs: readonly Pair[] }): ReactNode {
  if (pairs.length === 0) return null;
  const text = () => pairs.map(([name, value]) => `${name}: ${value}`).join('\n');
  const copy = <CopyButton text={text} label={`Copy ${title.toLowerCase()}`} />;
  return (
    <Fold id={id} title={title} detail={pairs.length} actions={copy}>
      <Pairs label={title} pairs={pairs} />
    </Fold>
  );
}

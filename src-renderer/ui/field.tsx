import { createContext, type ReactNode, useContext, useId } from 'react';
import styles from './inputs.module.css';

interface ControlProps {
  id?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}

const Control = createContext<ControlProps>({});

/** The attributes that tie a control to the `Field` around it. */
export const useFieldControl = (): ControlProps => useContext(Control);

interface FieldProps {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** Puts the label beside the control, as in Settings, and not above it. */
  row?: boolean;
  children: ReactNode;
}

/** Labels the one input, text area or select inside it. */
export function Field({ label, hint, error, row, children }: FieldProps): ReactNode {
  const id = useId();
  const noteId = error || hint ? `${id}-note` : undefined;
  return (
    <div className={styles.field} data-row={row || undefined}>
      <label htmlFor={id}>{label}</label>
      <div>
        <Control value={{ id, 'aria-describedby': noteId, 'aria-invalid': Boolean(error) }}>{children}</Control>
        {noteId && (
          <span id={noteId} className={error ? styles.error : styles.hint} role={error ? 'alert' : undefined}>
            {error || hint}
          </span>
        )}
      </div>
    </div>
  );
}

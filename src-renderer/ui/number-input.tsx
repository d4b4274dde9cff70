import {
  type ComponentProps,
  type KeyboardEvent,
  type ReactNode,
  useId,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { cx } from './class-names.ts';
import { useFieldControl } from './field.tsx';
import styles from './inputs.module.css';
import { type NumberLimits, readNumber } from './read-number.ts';

interface NumberInputProps
  extends NumberLimits,
    Omit<ComponentProps<'input'>, keyof NumberLimits | 'value' | 'onChange'> {
  value: number | undefined;
  /** Called with a number within the limits, or with nothing when the box is emptied. */
  onChange(value: number | undefined): void;
  unit?: string;
  /** Calls `onChange` only on Enter or on leaving the box. For settings, where the 1 of 100 must not take effect. */
  lazy?: boolean;
}

/** Focuses a number field that shows an error, in the form, dialog or screen around `near`. Says whether there is one. */
export function focusInvalidNumber(near: Element | null): boolean {
  const scope = near?.closest('form, [role=dialog], main') ?? document;
  const field = scope.querySelector<HTMLElement>('[role=spinbutton]:invalid');
  field?.focus();
  return field !== null;
}

/**
 * A number field. Text that is not a number within the limits stays in the box with an error beside it, the value goes
 * back to what it was before the typing began, and forms, primary buttons, Mod+S and Mod+Enter wait for a correction.
 */
export function NumberInput({
  value,
  onChange,
  unit,
  lazy,
  min,
  max,
  step,
  required,
  ...props
}: NumberInputProps): ReactNode {
  const [draft, setDraft] = useState<{ text: string; before: number | undefined; left?: boolean }>();
  // The value was replaced from elsewhere.
  if (draft?.left && draft.before !== value) setDraft(undefined);
  const limits = { min, max, step, required };
  const read = draft ? readNumber(draft.text, limits) : { value };
  const input = useRef<HTMLInputElement>(null);
  const errorId = useId();
  useLayoutEffect(() => input.current?.setCustomValidity(read.error ?? ''), [read.error]);

  function type(text: string): void {
    const before = draft ? draft.before : value;
    setDraft({ text, before });
    const typed = readNumber(text, limits);
    const next = typed.error ? before : typed.value;
    if (!lazy && next !== value) onChange(next);
  }

  function finish(): void {
    if (!draft) return;
    setDraft(read.error ? { ...draft, left: true } : undefined);
    if (lazy && !read.error && read.value !== value) onChange(read.value);
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    props.onKeyDown?.(event);
    // A shortcut may leave the screen, and a box that is removed gets no blur event.
    if (event.key === 'Enter' || ((event.ctrlKey || event.metaKey) && /^\d$/.test(event.key))) finish();
    if ((event.key !== 'ArrowUp' && event.key !== 'ArrowDown') || read.error) return;
    event.preventDefault();
    const stepped = Number(((read.value ?? 0) + (event.key === 'ArrowUp' ? 1 : -1)).toFixed(9));
    type(String(Math.max(min ?? -Infinity, Math.min(max ?? Infinity, stepped))));
  }

  return (
    <span className={styles.number}>
      <input
        ref={input}
        role="spinbutton"
        inputMode="decimal"
        autoComplete="off"
        aria-valuenow={read.value}
        aria-valuemin={min}
        aria-valuemax={max}
        aria-required={required}
        {...useFieldControl()}
        {...props}
        {...(read.error && { 'aria-invalid': true, 'aria-describedby': errorId })}
        className={cx(styles.input, props.className)}
        value={draft?.text ?? value ?? ''}
        onChange={({ target }) => type(target.value)}
        onKeyDown={onKeyDown}
        onBlur={(event) => {
          finish();
          props.onBlur?.(event);
        }}
      />
      {unit && <span className="muted">{unit}</span>}
      {read.error && (
        <span id={errorId} role="alert" className={styles.error}>
          {read.error}
        </span>
      )}
    </span>
  );
}

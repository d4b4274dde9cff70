import { ChevronDown } from 'lucide-react';
import { type ComponentProps, type ReactNode, useState } from 'react';
import { cx } from './class-names.ts';
import { useFieldControl } from './field.tsx';
import styles from './inputs.module.css';

type Native<Tag extends 'input' | 'textarea' | 'select'> = Omit<ComponentProps<Tag>, 'value' | 'onChange'>;

interface TextProps {
  value: string;
  onChange(value: string): void;
  mono?: boolean;
}

export function TextInput({ onChange, mono, className, ...props }: Native<'input'> & TextProps): ReactNode {
  return (
    <input
      spellCheck={false}
      autoComplete="off"
      {...useFieldControl()}
      {...props}
      className={cx(styles.input, mono && 'mono', className)}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

export function TextArea({ onChange, mono, className, ...props }: Native<'textarea'> & TextProps): ReactNode {
  return (
    <textarea
      spellCheck={false}
      rows={4}
      {...useFieldControl()}
      {...props}
      className={cx(styles.input, styles.area, mono && 'mono', className)}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

interface NumberInputProps extends Native<'input'> {
  value: number | undefined;
  /** Called with a number within `min` and `max`, or with nothing when the box is emptied. */
  onChange(value: number | undefined): void;
  unit?: string;
}

export function NumberInput({ value, onChange, unit, onBlur, ...props }: NumberInputProps): ReactNode {
  // What is being typed may not be a valid number yet.
  const [draft, setDraft] = useState<string>();
  return (
    <span className={styles.number}>
      <input
        type="number"
        {...useFieldControl()}
        {...props}
        className={cx(styles.input, props.className)}
        value={draft ?? value ?? ''}
        onChange={({ target }) => {
          setDraft(target.value);
          if (target.validity.valid) onChange(target.value === '' ? undefined : target.valueAsNumber);
        }}
        onBlur={(event) => {
          setDraft(undefined);
          onBlur?.(event);
        }}
      />
      {unit && <span className="muted">{unit}</span>}
    </span>
  );
}

export interface Option<Value extends string> {
  value: Value;
  label: string;
}

interface SelectProps<Value extends string> extends Native<'select'> {
  value: Value;
  onChange(value: Value): void;
  options: readonly Option<Value>[];
}

export function Select<Value extends string>({
  onChange,
  options,
  className,
  ...props
}: SelectProps<Value>): ReactNode {
  return (
    <span className={cx(styles.select, className)}>
      <select
        {...useFieldControl()}
        {...props}
        className={styles.input}
        onChange={(event) => {
          const option = options[event.target.selectedIndex];
          if (option) onChange(option.value);
        }}
      >
        {options.map(({ value, label }) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <ChevronDown aria-hidden />
    </span>
  );
}

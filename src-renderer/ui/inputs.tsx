import { ChevronDown } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { cx } from './class-names.ts';
import { useFieldControl } from './field.tsx';
import styles from './inputs.module.css';
import { keepingLineEnds } from './line-ends.ts';

type Native<Tag extends 'input' | 'textarea' | 'select'> = Omit<ComponentProps<Tag>, 'value' | 'onChange'>;

interface TextProps {
  value: string;
  onChange(value: string): void;
  mono?: boolean;
}

export function TextInput({ value, onChange, mono, className, ...props }: Native<'input'> & TextProps): ReactNode {
  return (
    <input
      spellCheck={false}
      autoComplete="off"
      {...useFieldControl()}
      {...props}
      className={cx(styles.input, mono && 'mono', className)}
      {...keepingLineEnds(value, onChange, 'input')}
    />
  );
}

export function TextArea({ value, onChange, mono, className, ...props }: Native<'textarea'> & TextProps): ReactNode {
  return (
    <textarea
      spellCheck={false}
      rows={4}
      {...useFieldControl()}
      {...props}
      className={cx(styles.input, styles.area, mono && 'mono', className)}
      {...keepingLineEnds(value, onChange, 'textarea')}
    />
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

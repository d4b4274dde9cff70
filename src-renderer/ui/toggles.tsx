import { Switch as RadixSwitch, ToggleGroup } from 'radix-ui';
import { type ReactNode, useId } from 'react';
import styles from './inputs.module.css';
import type { Option } from './inputs.tsx';

interface ToggleProps {
  checked: boolean;
  onChange(checked: boolean): void;
  label: string;
  /** Keeps the label for screen readers only. */
  hideLabel?: boolean;
  hint?: ReactNode;
  disabled?: boolean;
}

function Labelled({ id, label, hideLabel, hint, children }: ToggleProps & { id: string; children: ReactNode }) {
  return (
    <span className={styles.toggle}>
      {children}
      <span className={hideLabel ? 'visually-hidden' : undefined}>
        <label htmlFor={id}>{label}</label>
        {hint && <span className={styles.hint}>{hint}</span>}
      </span>
    </span>
  );
}

export function Checkbox(props: ToggleProps): ReactNode {
  const id = useId();
  const { checked, disabled, onChange } = props;
  return (
    <Labelled id={id} {...props}>
      <input
        id={id}
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.target.checked)}
      />
    </Labelled>
  );
}

export function Switch(props: ToggleProps): ReactNode {
  const id = useId();
  const { checked, disabled, onChange } = props;
  return (
    <Labelled id={id} {...props}>
      <RadixSwitch.Root
        id={id}
        className={styles.switch}
        checked={checked}
        disabled={disabled}
        onCheckedChange={onChange}
      >
        <RadixSwitch.Thumb />
      </RadixSwitch.Root>
    </Labelled>
  );
}

interface SegmentedControlProps<Value extends string> {
  /** The group's accessible name. */
  label: string;
  value: Value;
  onChange(value: Value): void;
  options: readonly Option<Value>[];
}

export function SegmentedControl<Value extends string>(props: SegmentedControlProps<Value>): ReactNode {
  const { label, value, onChange, options } = props;
  return (
    <ToggleGroup.Root type="single" className={styles.segments} aria-label={label} value={value}>
      {options.map((option) => (
        <ToggleGroup.Item key={option.value} value={option.value} onClick={() => onChange(option.value)}>
          {option.label}
        </ToggleGroup.Item>
      ))}
    </ToggleGroup.Root>
  );
}

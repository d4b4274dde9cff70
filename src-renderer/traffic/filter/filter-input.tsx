import { Popover } from 'radix-ui';
import { type KeyboardEvent, type ReactNode, useId, useLayoutEffect, useMemo, useRef, useState } from 'react';
import { type Completion, completeFilter, filterError, filterWarning } from '../../../src-shared/filter/index.ts';
import { cx, useFieldControl } from '../../ui/index.ts';
import styles from './filter-input.module.css';

const MOST_OPTIONS = 50;

interface FilterInputProps {
  /** Its accessible name. Leave it out inside a `Field`. */
  label?: string;
  id?: string;
  value: string;
  /** Called with every edit, readable or not. Check with `filterError`. */
  onChange(text: string): void;
  placeholder?: string;
  /** Values seen in the capture, to offer beside each key's own. */
  known?: Parameters<typeof completeFilter>[2];
  /** Floats an error over what is below, where the layout has no room for a line. */
  floatingError?: boolean;
  /** Keys that completion did not take. */
  onKeyDown?(event: KeyboardEvent): void;
  /** Inside the frame, before and after the text. */
  before?: ReactNode;
  after?: ReactNode;
}

/** A box for the filter language, with completion and the faulty stretch underlined. */
export function FilterInput(props: FilterInputProps): ReactNode {
  const { value, onChange, known } = props;
  const id = useId();
  const field = useFieldControl();
  const input = useRef<HTMLInputElement>(null);
  const underline = useRef<HTMLDivElement>(null);
  const caretAfterEdit = useRef<number>(undefined);
  /** Where the caret is, for as long as completion is on offer. */
  const [caret, setCaret] = useState<number>();
  const [active, setActive] = useState(-1);

  const refusal = useMemo(() => filterError(value), [value]);
  const warning = useMemo(() => filterWarning(value), [value]);
  const error = refusal ?? warning;
  const completions = caret === undefined ? undefined : completeFilter(value, caret, known);
  const options = completions?.options.slice(0, MOST_OPTIONS) ?? [];
  const open = options.length > 0;

  useLayoutEffect(() => {
    const at = caretAfterEdit.current;
    if (at !== undefined) input.current?.setSelectionRange(at, at);
    caretAfterEdit.current = undefined;
    underline.current?.scrollTo(input.current?.scrollLeft ?? 0, 0);
  });

  function offerAt(at: number | undefined): void {
    setCaret(at);
    setActive(-1);
  }

  function accept({ insert }: Completion): void {
    if (!completions) return;
    const at = completions.start + insert.length;
    caretAfterEdit.current = at;
    onChange(value.slice(0, completions.start) + insert + value.slice(completions.end));
    offerAt(/[.:=]$/.test(insert) ? at : undefined);
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    if (event.nativeEvent.isComposing) return;
    const { key } = event;
    const chosen = options[key === 'Tab' && !event.shiftKey ? Math.max(active, 0) : key === 'Enter' ? active : -1];
    if (chosen) accept(chosen);
    else if (open && key === 'ArrowDown') setActive((active + 1) % options.length);
    else if (open && key === 'ArrowUp') setActive((Math.max(active, 0) + options.length - 1) % options.length);
    else if (open && key === 'Escape') offerAt(undefined);
    else if (key === ' ' && event.ctrlKey) offerAt(event.currentTarget.selectionStart ?? value.length);
    else {
      if (/^(Enter|Escape|Arrow|Home|End)/.test(key)) offerAt(undefined);
      props.onKeyDown?.(event);
      return;
    }
    event.preventDefault();
  }

  return (
    <div className={styles.filter} data-tone={warning ? 'warning' : 'danger'}>
      <Popover.Root open={open}>
        <Popover.Anchor className={styles.frame} data-invalid={(error && !open) || undefined}>
          {props.before}
          <div className={cx(styles.text, 'mono')}>
            {error && !open && (
              <div ref={underline} aria-hidden>
                {value.slice(0, error.start)}
                <u>{value.slice(error.start, error.end) || ' '}</u>
                {value.slice(error.end)}
              </div>
            )}
            <input
              ref={input}
              id={props.id ?? field.id}
              aria-label={props.label}
              aria-invalid={Boolean(refusal)}
              aria-describedby={error && !open ? `${id}-error` : field['aria-describedby']}
              aria-autocomplete="list"
              aria-controls={open ? `${id}-options` : undefined}
              aria-activedescendant={options[active] && `${id}-${active}`}
              autoComplete="off"
              spellCheck={false}
              placeholder={props.placeholder}
              value={value}
              onChange={({ target }) => {
                const at = target.selectionStart ?? target.value.length;
                onChange(target.value);
                offerAt(/[^\s)]/.test(target.value[at - 1] ?? ' ') ? at : undefined);
              }}
              onKeyDown={onKeyDown}
              onScroll={({ currentTarget }) => underline.current?.scrollTo(currentTarget.scrollLeft, 0)}
              onPointerDown={() => offerAt(undefined)}
              onBlur={() => offerAt(undefined)}
            />
          </div>
          {props.after}
        </Popover.Anchor>
        <Popover.Portal>
          <Popover.Content
            id={`${id}-options`}
            role="listbox"
            aria-label="Completions"
            tabIndex={0}
            className={styles.options}
            align="start"
            sideOffset={4}
            onOpenAutoFocus={(event) => event.preventDefault()}
            onCloseAutoFocus={(event) => event.preventDefault()}
            onMouseDown={(event) => event.preventDefault()}
          >
            {options.map((option, index) => (
              // biome-ignore lint/a11y/useKeyWithClickEvents: the box keeps the focus and hears the keys.
              <div
                key={option.label}
                id={`${id}-${index}`}
                role="option"
                tabIndex={-1}
                aria-selected={index === active}
                ref={index === active ? (element) => void element?.scrollIntoView({ block: 'nearest' }) : undefined}
                onClick={() => accept(option)}
              >
                <span className="mono truncate">{option.label}</span>
                <span className="muted truncate">{option.description}</span>
              </div>
            ))}
          </Popover.Content>
        </Popover.Portal>
      </Popover.Root>
      {error && !open && (
        <p id={`${id}-error`} role="alert" className={styles.error} data-floating={props.floatingError || undefined}>
          {error.message}
        </p>
      )}
    </div>
  );
}

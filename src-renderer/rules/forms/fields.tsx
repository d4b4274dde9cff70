import { type ReactNode, useState } from 'react';
import type { Search } from '../../../src-shared/rules/fields.ts';
import { isDesktop, pickPath } from '../../engine/files.ts';
import { attempt, Button, Checkbox, Field, PairTable, SegmentedControl, TextInput } from '../../ui/index.ts';
import styles from '../rules.module.css';

type Pairs = [string, string][];

/** Keeps what is being typed for as long as it means the value, which written afresh might be spelled differently. */
export function useTyped<Typed, Value>(
  value: Value,
  onChange: (value: Value) => void,
  read: (typed: Typed) => Value,
  write: (value: Value) => Typed,
): [Typed, (typed: Typed) => void] {
  const [typed, setTyped] = useState<Typed>();
  const current = typed !== undefined && JSON.stringify(read(typed)) === JSON.stringify(value);
  const type = (next: Typed): void => {
    setTyped(next);
    onChange(read(next));
  };
  return [current ? typed : write(value), type];
}

/** A label for controls that are not one input. */
export function Group(props: { label: string; error?: string; hint?: ReactNode; children: ReactNode }): ReactNode {
  const { label, error, hint, children } = props;
  return (
    <div className={styles.group}>
      <span>{label}</span>
      {children}
      {error ? <small role="alert">{error}</small> : hint && <small>{hint}</small>}
    </div>
  );
}

interface PairsFieldProps {
  label: string;
  noun: string;
  pairs: Pairs;
  onChange(pairs: Pairs): void;
  hint?: string;
  error?: string;
}

export function PairsField({ noun, pairs, onChange, ...group }: PairsFieldProps): ReactNode {
  const withoutBlanks = (rows: Pairs) => rows.filter(([name, value]) => name || value);
  const [rows, setRows] = useTyped(pairs, onChange, withoutBlanks, (same) => same);
  return (
    <Group {...group}>
      <PairTable
        noun={noun}
        pairs={rows.map(([name, value]) => ({ name, value }))}
        onChange={(edited) => setRows(edited.map(({ name, value }) => [name, value]))}
      />
    </Group>
  );
}

export function ListField(props: { label: string; items: string[]; onChange(items: string[]): void; error?: string }) {
  // A comma inside brackets is part of a JSON path.
  const split = (text: string) => text.split(/,(?![^[]*\])/).flatMap((item) => item.trim() || []);
  const [text, setText] = useTyped(props.items, props.onChange, split, (items) => items.join(', '));
  return (
    <Field label={props.label} error={props.error}>
      <TextInput mono value={text} onChange={setText} placeholder="Separated by commas" />
    </Field>
  );
}

export const SIDES = [
  { value: 'request', label: 'Request' },
  { value: 'response', label: 'Response' },
] as const;

type Side = (typeof SIDES)[number]['value'];

export function SideField({ value, change }: { value: Side; change(fields: { on: Side }): void }): ReactNode {
  return (
    <div className="inline">
      <SegmentedControl label="Applies to" options={SIDES} value={value} onChange={(on) => change({ on })} />
    </div>
  );
}

export function RegexField({ regex, change }: Pick<Search, 'regex'> & { change(fields: Pick<Search, 'regex'>): void }) {
  return (
    <Checkbox
      label="Regular expression"
      hint={regex && '$1 in the replacement stands for the first group.'}
      checked={Boolean(regex)}
      onChange={(on) => change({ regex: on || undefined })}
    />
  );
}

interface PathFieldProps {
  label: string;
  path: string;
  change(fields: { path: string }): void;
  folders?: boolean;
  error?: string;
}

export function PathField({ label, path, change, folders, error }: PathFieldProps): ReactNode {
  async function choose(folder: boolean): Promise<void> {
    const chosen = await pickPath({ folder });
    if (chosen) change({ path: chosen });
  }
  return (
    <Field label={label} error={error} hint={!isDesktop && 'A path on the machine that runs Tapline.'}>
      <span className="inline">
        <TextInput mono className="grow" value={path} onChange={(typed) => change({ path: typed })} />
        {isDesktop && <Button onClick={() => attempt(choose(false))}>File…</Button>}
        {isDesktop && folders && <Button onClick={() => attempt(choose(true))}>Folder…</Button>}
      </span>
    </Field>
  );
}

export function PrefixField(props: {
  prefix?: string;
  change(fields: { stripPrefix?: string }): void;
  error?: string;
}) {
  return (
    <Field label="Leave out this start of the path" error={props.error}>
      <TextInput
        mono
        placeholder="Optional, as /v1"
        value={props.prefix ?? ''}
        onChange={(text) => props.change({ stripPrefix: text || undefined })}
      />
    </Field>
  );
}

import { X } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { messageOf } from '../../../src-shared/user-error.ts';
import { engine } from '../../engine/engine.ts';
import { Banner, Button, Checkbox, confirm, Dialog, Field, IconButton, TextInput } from '../../ui/index.ts';
import { currentEnvironment, useLibrary } from '../library.ts';
import { useGuardedClose } from '../use-guarded-close.ts';
import styles from './variables.module.css';

/** A secret that has not been typed again has no `value`, and is known to the engine as `from`. */
interface Row {
  name: string;
  value?: string;
  secret: boolean;
  from?: string;
}

interface Editing {
  name: string;
  replaces?: string;
  rows: Row[];
}

const BLANK: Row = { name: '', value: '', secret: false };
const useEditing = create<{ editing?: Editing }>(() => ({}));
const close = (): void => useEditing.setState({ editing: undefined });

/** Opens an environment, or a new one if there is none of that name. A row is added for `variable` if it has none. */
export function editEnvironment(name: string, variable?: string): void {
  const old = useLibrary.getState().environments.find((one) => one.name === name);
  const rows: Row[] =
    old?.variables.map((one) => (one.secret ? { ...one, value: undefined, from: one.name } : one)) ?? [];
  if (variable && !rows.some((row) => row.name === variable)) rows.push({ ...BLANK, name: variable });
  useEditing.setState({ editing: { name, replaces: old?.name, rows } });
}

function Rows({ rows, onChange }: { rows: Row[]; onChange(rows: Row[]): void }): ReactNode {
  return (
    <div className={styles.rows}>
      {[...rows, BLANK].map((row, at) => {
        const title = `Variable ${at + 1}`;
        const put = (...next: Row[]): void => onChange([...rows.slice(0, at), ...next, ...rows.slice(at + 1)]);
        return (
          // biome-ignore lint/suspicious/noArrayIndexKey: the blank row must keep the focus as it becomes a real one.
          <Fragment key={at}>
            <TextInput
              mono
              aria-label={`${title} name`}
              placeholder="Name"
              value={row.name}
              onChange={(name) => put({ ...row, name })}
            />
            <TextInput
              mono
              type={row.secret ? 'password' : 'text'}
              aria-label={`${title} value`}
              placeholder={row.value === undefined ? 'Unchanged' : 'Value'}
              value={row.value ?? ''}
              onChange={(value) => put({ ...row, value })}
            />
            <Checkbox
              label="Secret"
              checked={row.secret}
              onChange={(secret) => put({ ...row, secret, value: row.value ?? '' })}
            />
            <IconButton
              icon={X}
              label={`Remove ${title.toLowerCase()}`}
              disabled={row === BLANK}
              onClick={() => put()}
            />
          </Fragment>
        );
      })}
    </div>
  );
}

function EnvironmentForm(first: Editing): ReactNode {
  const { replaces } = first;
  const [name, setName] = useState(first.name);
  const [rows, setRows] = useState(first.rows);
  const [error, setError] = useState<string>();
  const leave = useGuardedClose(rows !== first.rows || name !== first.name, close);

  async function save(): Promise<void> {
    const variables = rows
      .map((row) => ({ ...row, name: row.name.trim().replace(/^\{\{|\}\}$/g, '') }))
      .filter((row) => row.name || row.value);
    const twice = variables.find((row, at) => variables.findIndex((other) => other.name === row.name) < at);
    if (!name.trim()) return setError('Give the environment a name.');
    if (variables.some((row) => !row.name)) return setError('Give each value a name.');
    if (twice) return setError(`${twice.name} is listed twice.`);
    try {
      await engine.call('environments.save', { name, variables, replaces });
      currentEnvironment.set(name.trim());
      close();
    } catch (thrown) {
      setError(messageOf(thrown));
    }
  }

  async function remove(): Promise<void> {
    const question = {
      title: `Delete ${replaces}?`,
      message: 'Its values and secrets are deleted with it.',
      action: 'Delete',
      danger: true,
    };
    if (!replaces || !(await confirm(question))) return;
    await engine.call('environments.remove', { name: replaces });
    close();
  }

  return (
    <Dialog
      title={replaces ? 'Edit the environment' : 'New environment'}
      description="Requests use a variable as {{name}}. A secret is stored like a password, and is never shown again or exported."
      size="medium"
      onClose={leave}
      onSubmit={save}
      footer={
        <>
          {replaces && <Button onClick={remove}>Delete</Button>}
          <span className="grow" />
          <Button onClick={close}>Cancel</Button>
          <Button type="submit" variant="primary">
            Save
          </Button>
        </>
      }
    >
      <div className="stack">
        <Field label="Environment name">
          <TextInput placeholder="Staging" maxLength={100} value={name} onChange={setName} />
        </Field>
        <Rows rows={rows} onChange={setRows} />
        {error && <Banner tone="danger">{error}</Banner>}
      </div>
    </Dialog>
  );
}

export function EnvironmentDialog(): ReactNode {
  const { editing } = useEditing();
  return editing && <EnvironmentForm {...editing} />;
}

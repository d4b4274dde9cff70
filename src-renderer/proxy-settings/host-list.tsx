import { X } from 'lucide-react';
import { type FormEvent, type ReactNode, useState } from 'react';
import { messageOf } from '../../src-shared/user-error.ts';
import { attempt, Button, Field, IconButton, TextInput } from '../ui/index.ts';
import styles from './host-list.module.css';

/** A host pattern from what was typed or pasted, which may be a whole URL. */
export const hostPatternOf = (text: string): string =>
  text
    .trim()
    .replace(/^[a-z]+:\/\//i, '')
    .replace(/[/?#].*/, '')
    .toLowerCase();

interface HostListProps {
  label: string;
  hosts: string[];
  onChange(hosts: string[]): Promise<void>;
}

export function HostList({ label, hosts, onChange }: HostListProps): ReactNode {
  const [text, setText] = useState('');
  const [error, setError] = useState<string>();

  async function add(event: FormEvent): Promise<void> {
    event.preventDefault();
    try {
      await onChange([
        ...new Set([
          ...hosts,
          ...text
            .split(/[\s,]+/)
            .filter(Boolean)
            .map(hostPatternOf),
        ]),
      ]);
      setText('');
      setError(undefined);
    } catch (refusal) {
      setError(messageOf(refusal));
    }
  }

  return (
    <form className="stack" onSubmit={add}>
      <Field label={label} error={error}>
        <div className="inline">
          <TextInput
            mono
            className="grow"
            value={text}
            onChange={setText}
            placeholder="*.example.com or 10.0.0.7:8443"
          />
          <Button type="submit" disabled={!text.trim()}>
            Add
          </Button>
        </div>
      </Field>
      {hosts.length > 0 && (
        <ul className={styles.hosts}>
          {hosts.map((host) => (
            <li key={host}>
              <span className="mono truncate">{host}</span>
              <IconButton
                icon={X}
                label={`Remove ${host}`}
                onClick={() => attempt(onChange(hosts.filter((other) => other !== host)))}
              />
            </li>
          ))}
        </ul>
      )}
    </form>
  );
}

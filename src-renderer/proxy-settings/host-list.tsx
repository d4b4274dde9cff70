import { X } from 'lucide-react';
import { type FormEvent, type ReactNode, useState } from 'react';
import { isHostPattern } from '../../src-shared/host-pattern.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { attempt, Button, Field, IconButton, TextInput } from '../ui/index.ts';
import styles from './host-list.module.css';

/** A host pattern from what was typed or pasted, which may be a whole URL. */
export const hostPatternOf = (text: string): string =>
  text
    .trim()
    .replace(/^[a-z]+:\/\//i, '')
    .replace(/[/?#].*/, '')
    .replace(/^\./, '*.')
    .replace(/\.(?=$|:)/, '')
    .toLowerCase();

/** Why no host could match a pattern, if none could. */
export const hostProblem = (pattern: string): string | undefined =>
  isHostPattern(pattern)
    ? undefined
    : `“${pattern.slice(0, 80)}” is not a host such as *.example.com or 10.0.0.7:8443.`;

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
    const added = text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(hostPatternOf);
    const problem = added.map(hostProblem).find(Boolean);
    if (problem) return setError(problem);
    try {
      await onChange([...new Set([...hosts, ...added])]);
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
            onChange={(next) => {
              setText(next);
              setError(undefined);
            }}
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

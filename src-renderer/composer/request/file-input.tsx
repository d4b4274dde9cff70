import { FolderOpen } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { useAction } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { isDesktop, pickFile } from '../../engine/files.ts';
import { IconButton, TextInput } from '../../ui/index.ts';
import styles from './request.module.css';

interface FileInputProps {
  /** What the file is for, as it follows "Choose a file for". */
  what: string;
  /** Its name, where no `Field` gives one. */
  label?: string;
  value: string;
  onChange(path: string): void;
}

/** A path on the engine's machine, typed or chosen. */
export function FileInput({ what, label, value, onChange }: FileInputProps): ReactNode {
  // A large file takes a while to arrive, and what was typed meanwhile must not be undone.
  const latest = useRef(onChange);
  latest.current = onChange;
  const [choose, busy] = useAction(async () => {
    const file = await pickFile();
    // A browser gives a temporary copy, and the request must still have it after a restart.
    if (file) latest.current(isDesktop ? file.path : await engine.call('composer.keepFile', { path: file.path }));
  });
  return (
    <div className={styles.file}>
      <TextInput mono aria-label={label} placeholder="Path of a file" value={value} onChange={onChange} />
      <IconButton icon={FolderOpen} label={`Choose a file for ${what}`} disabled={busy} onClick={choose} />
    </div>
  );
}

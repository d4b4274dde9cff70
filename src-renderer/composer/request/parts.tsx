import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { type DraftPart, withFile } from '../../../src-shared/draft/draft.ts';
import { Button, IconButton, TextArea, TextInput } from '../../ui/index.ts';
import { FileInput } from './file-input.tsx';
import styles from './request.module.css';

interface PartProps {
  title: string;
  part: DraftPart;
  /** With nothing, it is removed. */
  onChange(part?: DraftPart): void;
}

const baseName = (path = ''): string => path.replace(/^.*[\\/]/, '');

function Part({ title, part, onChange }: PartProps): ReactNode {
  const { name, value, file, filename, contentType = '' } = part;
  const edit = (change: Partial<DraftPart>): void => onChange({ ...part, ...change });
  const fileName = filename === null ? 'Sent as a field' : baseName(file) || 'File name';
  return (
    <div className={styles.part}>
      <TextInput
        mono
        aria-label={`${title} name`}
        placeholder="Name"
        value={name}
        onChange={(next) => edit({ name: next })}
      />
      {file === undefined ? (
        <TextArea
          mono
          className={styles.value}
          aria-label={`${title} value`}
          placeholder="Value"
          rows={Math.min(6, value.split('\n').length)}
          value={value}
          onChange={(next) => edit({ value: next })}
        />
      ) : (
        <FileInput
          what={title.toLowerCase()}
          label={`${title} file`}
          value={file}
          onChange={(next) => onChange(withFile(part, next))}
        />
      )}
      <IconButton icon={X} label={`Remove ${title.toLowerCase()}`} onClick={() => onChange()} />
      {(file !== undefined || part.contentType !== undefined || /^[{[<]/.test(value)) && (
        <div className={styles.facets}>
          <TextInput
            mono
            aria-label={`${title} type`}
            placeholder="Content-Type"
            value={contentType}
            onChange={(next) => edit({ contentType: next })}
          />
          {file !== undefined && (
            <TextInput
              mono
              aria-label={`${title} file name`}
              placeholder={fileName}
              value={filename ?? ''}
              onChange={(next) => edit({ filename: next || undefined })}
            />
          )}
        </div>
      )}
    </div>
  );
}

export function Parts({ parts, onChange }: { parts: DraftPart[]; onChange(parts: DraftPart[]): void }): ReactNode {
  const add = (file?: string) => () => onChange([...parts, { name: '', value: '', file }]);
  return (
    <div className={styles.sheet}>
      {parts.map((part, index) => (
        <Part
          // biome-ignore lint/suspicious/noArrayIndexKey: parts have no other identity, and hold no state.
          key={index}
          title={`Part ${index + 1}`}
          part={part}
          onChange={(next) => onChange(parts.flatMap((one, at) => (at === index ? (next ?? []) : one)))}
        />
      ))}
      <div className="inline">
        <Button icon={Plus} onClick={add()}>
          Add a field
        </Button>
        <Button icon={Plus} onClick={add('')}>
          Add a file
        </Button>
      </div>
    </div>
  );
}

import type { ReactNode } from 'react';
import { attempt, Button, Field, TextInput } from '../ui/index.ts';
import type { KeyFile } from './key-file.ts';

export interface IdentityDraft {
  cert: string;
  key: string;
  password: string;
  certBytes?: KeyFile['bytes'];
  keyBytes?: KeyFile['bytes'];
}

export const EMPTY_IDENTITY: IdentityDraft = { cert: '', key: '', password: '' };

/** A draft as the engine's calls take it. */
export function identityFilesOf({
  cert,
  key,
  password,
  ...bytes
}: IdentityDraft): Partial<IdentityDraft> & { cert: string } {
  return { cert: cert.trim(), key: key.trim() || undefined, password: password || undefined, ...bytes };
}

interface IdentityFieldsProps {
  value: IdentityDraft;
  onChange(value: IdentityDraft): void;
  /** Asks for a file. Without it, paths are typed. */
  choose?(): Promise<Omit<KeyFile, 'name'> | undefined>;
}

export function IdentityFields({ value, onChange, choose }: IdentityFieldsProps): ReactNode {
  function pathField(field: 'cert' | 'key', label: string, hint: string): ReactNode {
    const set = (file?: Omit<KeyFile, 'name'>) =>
      file && onChange({ ...value, [field]: file.path, [`${field}Bytes`]: file.bytes });
    return (
      <Field label={label} hint={hint}>
        <div className="inline">
          <TextInput
            mono
            className="grow"
            value={value[field]}
            onChange={(path) => set({ path })}
            placeholder="Path on the computer that runs Tapline"
          />
          {choose && (
            <Button aria-label={`Choose the ${label.toLowerCase()}`} onClick={() => attempt(choose().then(set))}>
              Choose…
            </Button>
          )}
        </div>
      </Field>
    );
  }
  return (
    <>
      {pathField('cert', 'Certificate file', 'PEM, DER or PKCS#12 (.p12, .pfx).')}
      {pathField('key', 'Key file', 'Only if the private key is not in the certificate file.')}
      <Field label="Password" hint="Only if the key is encrypted.">
        <TextInput type="password" value={value.password} onChange={(password) => onChange({ ...value, password })} />
      </Field>
    </>
  );
}

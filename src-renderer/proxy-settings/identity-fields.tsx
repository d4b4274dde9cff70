import type { ReactNode } from 'react';
import { attempt, Button, Field, TextInput } from '../ui/index.ts';

export interface IdentityDraft {
  cert: string;
  key: string;
  password: string;
}

export const EMPTY_IDENTITY: IdentityDraft = { cert: '', key: '', password: '' };

export function identityFilesOf({ cert, key, password }: IdentityDraft): {
  cert: string;
  key?: string;
  password?: string;
} {
  return { cert: cert.trim(), key: key.trim() || undefined, password: password || undefined };
}

interface IdentityFieldsProps {
  value: IdentityDraft;
  onChange(value: IdentityDraft): void;
  /** Asks for a file. Without it, paths are typed. */
  choose?(): Promise<string | undefined>;
}

export function IdentityFields({ value, onChange, choose }: IdentityFieldsProps): ReactNode {
  function pathField(field: 'cert' | 'key', label: string, hint: string): ReactNode {
    const set = (path?: string) => path !== undefined && onChange({ ...value, [field]: path });
    return (
      <Field label={label} hint={hint}>
        <div className="inline">
          <TextInput
            mono
            className="grow"
            value={value[field]}
            onChange={set}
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

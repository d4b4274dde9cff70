import { type ReactNode, useState } from 'react';
import { engine } from '../engine/engine.ts';
import { Field, TextInput, toast } from '../ui/index.ts';
import { exportCertificate, REPLACEMENT_WARNING } from './ca-actions.ts';
import { FormDialog } from './form-dialog.tsx';
import { EMPTY_IDENTITY, IdentityFields, identityFilesOf } from './identity-fields.tsx';
import { pickKeyFile } from './key-file.ts';

export function ImportDialog({ onClose }: { onClose(): void }): ReactNode {
  const [draft, setDraft] = useState(EMPTY_IDENTITY);
  async function submit(): Promise<void> {
    const { name } = await engine.call('ca.import', identityFilesOf(draft));
    toast(`New connections are now signed by ${name}`, { tone: 'success' });
  }
  return (
    <FormDialog
      title="Import a CA"
      description={REPLACEMENT_WARNING}
      action="Import"
      complete={draft.cert.trim() !== ''}
      submit={submit}
      onClose={onClose}
    >
      <IdentityFields value={draft} onChange={setDraft} choose={pickKeyFile} />
    </FormDialog>
  );
}

export function ExportKeyDialog({ onClose }: { onClose(): void }): ReactNode {
  const [password, setPassword] = useState('');
  return (
    <FormDialog
      title="Save the CA with its private key"
      description="This is for moving the CA to another computer. Whoever has the file and its password can impersonate any site to your devices."
      action="Save"
      complete={password !== ''}
      submit={() => exportCertificate('p12', password)}
      onClose={onClose}
    >
      <Field label="Password">
        <TextInput type="password" value={password} onChange={setPassword} />
      </Field>
    </FormDialog>
  );
}

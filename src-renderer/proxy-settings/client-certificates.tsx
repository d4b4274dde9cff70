import { Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { currentSettings, updateSettings, useSettings } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';
import { isDesktop } from '../engine/files.ts';
import { attempt, Button, DataTable, Field, IconButton, Section, TextInput } from '../ui/index.ts';
import { FormDialog } from './form-dialog.tsx';
import { hostPatternOf, hostProblem } from './host-list.tsx';
import { EMPTY_IDENTITY, IdentityFields, identityFilesOf } from './identity-fields.tsx';
import { pickKeyFile } from './key-file.ts';

const otherThan = (host: string) => currentSettings().proxy.clientCertificates.filter((entry) => entry.host !== host);

function AddDialog({ onClose }: { onClose(): void }) {
  const [typed, setTyped] = useState('');
  const [draft, setDraft] = useState(EMPTY_IDENTITY);
  const host = hostPatternOf(typed);
  const files = identityFilesOf(draft);
  const replaces = useSettings('proxy').clientCertificates.some((entry) => entry.host === host);
  async function submit(): Promise<void> {
    await engine.call('ca.checkIdentity', files);
    await updateSettings({ proxy: { clientCertificates: [...otherThan(host), { host, ...files }] } });
  }
  return (
    <FormDialog
      title="Add a client certificate"
      description="The files stay where they are. The password is saved in Tapline’s settings file, which only you can read."
      action="Add"
      complete={Boolean(host && files.cert && !hostProblem(host))}
      submit={submit}
      onClose={onClose}
    >
      <Field
        label="Host"
        error={host && hostProblem(host)}
        hint={replaces && 'This replaces the certificate that the host has now.'}
      >
        <TextInput mono value={typed} onChange={setTyped} placeholder="api.example.com" />
      </Field>
      <IdentityFields value={draft} onChange={setDraft} choose={isDesktop ? pickKeyFile : undefined} />
    </FormDialog>
  );
}

export function ClientCertificates(): ReactNode {
  const { clientCertificates } = useSettings('proxy');
  const [adding, setAdding] = useState(false);
  const remove = (host: string) => attempt(updateSettings({ proxy: { clientCertificates: otherThan(host) } }));
  return (
    <Section
      title="Client certificates"
      description="Tapline presents one when its host asks for it (mutual TLS)."
      actions={
        <Button icon={Plus} onClick={() => setAdding(true)}>
          Add a certificate…
        </Button>
      }
    >
      <DataTable
        label="Client certificates"
        items={clientCertificates}
        keyOf={(_, index) => index}
        empty="None yet."
        columns={[
          { title: 'Host', cell: ({ host }) => <span className="mono">{host}</span> },
          { title: 'File', cell: ({ cert }) => <span className="mono">{cert}</span> },
          {
            title: 'Remove',
            hideTitle: true,
            align: 'end',
            cell: ({ host }) => (
              <IconButton icon={Trash2} label={`Remove the certificate for ${host}`} onClick={() => remove(host)} />
            ),
          },
        ]}
      />
      {adding && <AddDialog onClose={() => setAdding(false)} />}
    </Section>
  );
}

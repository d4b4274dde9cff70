import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ListedCredentials } from '../../src-shared/api/client.ts';
import { Loaded, useCall, useEngineEvent } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { FormDialog } from '../proxy-settings/form-dialog.tsx';
import { Badge, Button, Checkbox, DataTable, Field, Section, TextInput } from '../ui/index.ts';
import { rowButtons } from './row-buttons.tsx';

const BLANK: ListedCredentials = { origin: '', path: '/', realm: '', proxy: false, username: '' };

const placeOf = ({ origin, path }: ListedCredentials): string => (path === '/' ? origin : origin + path);

function CredentialsDialog({ entry, onClose }: { entry: ListedCredentials; onClose(): void }) {
  const [draft, setDraft] = useState(entry);
  const [password, setPassword] = useState<string>();
  const replaces = entry === BLANK ? undefined : entry;
  const edit = (change: Partial<ListedCredentials>): void => setDraft({ ...draft, ...change });
  return (
    <FormDialog
      title={replaces ? 'Edit credentials' : 'Add credentials'}
      description="They are sent only after a Basic or Digest challenge from this origin."
      action="Save"
      complete={draft.origin.trim() !== ''}
      submit={() =>
        engine.call('credentials.save', { ...draft, path: draft.proxy ? '/' : draft.path, password, replaces })
      }
      onClose={onClose}
    >
      <Field label="Origin" hint={!draft.proxy && 'Without a scheme it is http://. A path in it becomes the Path.'}>
        <TextInput
          mono
          value={draft.origin}
          onChange={(origin) => edit({ origin })}
          placeholder="https://api.example.com"
        />
      </Field>
      <Checkbox label="It is an upstream proxy" checked={draft.proxy} onChange={(proxy) => edit({ proxy })} />
      {!draft.proxy && (
        <Field label="Path" hint="They apply at and under it.">
          <TextInput mono value={draft.path} onChange={(path) => edit({ path })} />
        </Field>
      )}
      <Field label="Realm">
        <TextInput value={draft.realm} onChange={(realm) => edit({ realm })} placeholder="Any" />
      </Field>
      <Field label="User name">
        <TextInput value={draft.username} onChange={(username) => edit({ username })} />
      </Field>
      <Field label="Password">
        <TextInput
          type="password"
          value={password ?? ''}
          onChange={setPassword}
          placeholder={replaces && password === undefined ? 'Unchanged' : ''}
        />
      </Field>
      <Checkbox
        label="Never send them as Basic"
        checked={draft.digestOnly ?? false}
        onChange={(digestOnly) => edit({ digestOnly })}
      />
    </FormDialog>
  );
}

export function CredentialSettings(): ReactNode {
  const list = useCall('credentials.list', undefined);
  const [editing, setEditing] = useState<ListedCredentials>();
  useEngineEvent('credentials.changed', list.reload);
  return (
    <Loaded call={list}>
      {({ entries, encrypted }) => (
        <Section
          title="Saved credentials"
          description={`For Tapline’s own requests and for upstream proxies. ${
            encrypted ? 'They are encrypted with the system’s keychain.' : 'They are in a file that only you can read.'
          }`}
          actions={
            <Button icon={Plus} onClick={() => setEditing(BLANK)}>
              Add credentials…
            </Button>
          }
        >
          <DataTable
            label="Saved credentials"
            items={entries}
            keyOf={(_, index) => index}
            empty="None yet. Tapline asks when a server wants some."
            columns={[
              {
                title: 'For',
                cell: (entry) => (
                  <>
                    <span className="mono">{placeOf(entry)}</span> {entry.proxy && <Badge>Proxy</Badge>}
                  </>
                ),
              },
              { title: 'Realm', cell: ({ realm }) => realm || <span className="muted">Any</span> },
              { title: 'User name', cell: ({ username }) => username },
              rowButtons<ListedCredentials>({
                name: (entry) => `the credentials for ${placeOf(entry)}`,
                edit: setEditing,
                remove: (entry) => engine.call('credentials.remove', entry),
              }),
            ]}
          />
          {editing && <CredentialsDialog entry={editing} onClose={() => setEditing(undefined)} />}
        </Section>
      )}
    </Loaded>
  );
}

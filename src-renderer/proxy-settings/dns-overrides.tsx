import { Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { proxySettings } from '../../src-shared/settings/proxy.ts';
import { currentSettings, updateSettings, useSettings } from '../app/engine-state.ts';
import { attempt, Button, DataTable, Field, IconButton, Section, TextInput } from '../ui/index.ts';
import { FormDialog } from './form-dialog.tsx';
import { hostPatternOf, hostProblem } from './host-list.tsx';

const addressSchema = proxySettings.shape.dnsOverrides.unwrap().element.shape.address;
const otherThan = (host: string) => currentSettings().proxy.dnsOverrides.filter((entry) => entry.host !== host);
const wildcards = (pattern: string): number => pattern.split('*').length;

function AddDialog({ onClose }: { onClose(): void }): ReactNode {
  const [typed, setTyped] = useState({ host: '', address: '' });
  const host = hostPatternOf(typed.host);
  const address = typed.address.trim().replace(/^\[(.*)\]$/, '$1');
  const replaced = useSettings('proxy').dnsOverrides.find((entry) => entry.host === host);
  async function submit(): Promise<void> {
    if (!addressSchema.safeParse(address).success)
      throw new Error(
        `“${address.slice(0, 80)}” is not an IP address. To change the port or the name, use a Map remote rule.`,
      );
    // The first match applies, so the narrower patterns go first.
    const dnsOverrides = [...otherThan(host), { host, address }].sort(
      (a, b) => wildcards(a.host) - wildcards(b.host) || b.host.length - a.host.length,
    );
    await updateSettings({ proxy: { dnsOverrides } });
  }
  return (
    <FormDialog
      title="Add a DNS override"
      description="It applies to new connections. One that an app has open keeps its address."
      action="Add"
      complete={Boolean(host && address && !hostProblem(host))}
      submit={submit}
      onClose={onClose}
    >
      <Field
        label="Host"
        error={host && hostProblem(host)}
        hint={replaced && `This replaces its override to ${replaced.address}.`}
      >
        <TextInput
          mono
          value={typed.host}
          onChange={(next) => setTyped({ ...typed, host: next })}
          placeholder="api.example.com"
        />
      </Field>
      <Field label="Address">
        <TextInput
          mono
          value={typed.address}
          onChange={(next) => setTyped({ ...typed, address: next })}
          placeholder="10.0.0.7"
        />
      </Field>
    </FormDialog>
  );
}

export function DnsOverrides(): ReactNode {
  const { dnsOverrides } = useSettings('proxy');
  const [adding, setAdding] = useState(false);
  const remove = (host: string) => attempt(updateSettings({ proxy: { dnsOverrides: otherThan(host) } }));
  return (
    <Section
      title="DNS overrides"
      description="Sends a name to another address, such as a staging server’s. Its SNI and Host stay as they are, and its rows are marked as changed."
      actions={
        <Button icon={Plus} onClick={() => setAdding(true)}>
          Add an override…
        </Button>
      }
    >
      <DataTable
        label="DNS overrides"
        items={dnsOverrides}
        keyOf={(_, index) => index}
        empty="None yet."
        columns={[
          { title: 'Host', cell: ({ host }) => <span className="mono">{host}</span> },
          { title: 'Address', cell: ({ address }) => <span className="mono">{address}</span> },
          {
            title: 'Remove',
            hideTitle: true,
            align: 'end',
            cell: ({ host }) => (
              <IconButton icon={Trash2} label={`Remove the override for ${host}`} onClick={() => remove(host)} />
            ),
          },
        ]}
      />
      {adding && <AddDialog onClose={() => setAdding(false)} />}
    </Section>
  );
}

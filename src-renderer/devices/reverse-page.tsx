import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ReverseState } from '../../src-shared/api/proxy.ts';
import { formatAuthority } from '../../src-shared/model/index.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { useDraft } from '../app/drafts.ts';
import { useProxyState } from '../app/engine-state.ts';
import { useAction } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import {
  attempt,
  Badge,
  Banner,
  Button,
  Checkbox,
  CopyButton,
  type DataColumn,
  DataTable,
  Field,
  IconButton,
  NumberInput,
  Section,
  TextInput,
  toast,
} from '../ui/index.ts';
import styles from './devices.module.css';
import { useAddresses } from './store.ts';

async function remove({ saved, ...listener }: ReverseState): Promise<void> {
  await engine.call('proxy.removeReverse', { port: listener.port });
  const undo = { title: 'Undo', run: () => engine.call('proxy.addReverse', listener) };
  toast(`Removed the listener on port ${listener.port}`, { action: saved ? undo : undefined });
}

function columnsFor(host: string): DataColumn<ReverseState>[] {
  const baseUrl = (port: number): string => `http://${formatAuthority({ host, port })}`;
  return [
    {
      title: 'Base URL',
      cell: ({ port, problem }) => (problem ? problem : <span className="mono">{baseUrl(port)}</span>),
    },
    { title: 'Goes to', cell: ({ target }) => <span className="mono">{target}</span> },
    {
      title: 'Mode',
      cell: ({ site, saved }) => (
        <>
          {site ? 'Site' : 'Exact'} {!saved && <Badge>This run only</Badge>}
        </>
      ),
    },
    {
      title: 'Actions',
      hideTitle: true,
      align: 'end',
      cell: ({ port, target, site, saved, problem }) => (
        <div className={styles.buttons}>
          {!problem && <CopyButton text={baseUrl(port)} label="Copy the base URL" />}
          <IconButton
            icon={Trash2}
            label={`Remove the listener on port ${port}`}
            onClick={() => attempt(remove({ port, target, site, saved }))}
          />
        </div>
      ),
    },
  ];
}

const BLANK: { port?: number; target: string; site: boolean } = { target: '', site: false };

function AddListener() {
  const [draft = BLANK, setDraft] = useDraft<typeof BLANK>('devices.reverse');
  const [error, setError] = useState<string>();
  const [add, adding] = useAction(() =>
    engine.call('proxy.addReverse', { ...draft, port: draft.port ?? 0 }).then(
      () => setDraft(undefined),
      (refusal) => setError(messageOf(refusal)),
    ),
  );
  function edit(fields: Partial<typeof BLANK>): void {
    setDraft({ ...draft, ...fields });
    setError(undefined);
  }
  return (
    <form
      className={styles.form}
      onSubmit={(event) => {
        event.preventDefault();
        setError(undefined);
        void add();
      }}
    >
      <Field label="Port">
        <NumberInput
          min={1}
          max={65535}
          value={draft.port}
          placeholder="Any free"
          onChange={(port) => edit({ port })}
        />
      </Field>
      <Field label="Goes to">
        <TextInput
          mono
          value={draft.target}
          placeholder="https://api.example.com"
          onChange={(target) => edit({ target })}
        />
      </Field>
      <Checkbox
        label="Site mode"
        hint="For browsing a whole site: redirects and cookies are rewritten to stay on the listener. Without it, only Host changes."
        checked={draft.site}
        onChange={(site) => edit({ site })}
      />
      {error && <Banner tone="danger">{error}</Banner>}
      <div>
        <Button type="submit" variant="primary" busy={adding} disabled={!draft.target.trim()}>
          Add the listener
        </Button>
      </div>
    </form>
  );
}

export function ReversePage(): ReactNode {
  const proxy = useProxyState();
  const { chosen } = useAddresses();
  return (
    <>
      <DataTable
        label="Reverse listeners"
        columns={columnsFor((proxy?.lan && chosen?.address) || '127.0.0.1')}
        items={proxy?.reverse ?? []}
        keyOf={({ port, target, saved }) => `${port} ${target} ${saved}`}
        empty="There are none yet."
      />
      <Section title="New listener">
        <AddListener />
      </Section>
    </>
  );
}

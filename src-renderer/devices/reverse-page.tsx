import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ReverseState } from '../../src-shared/api/proxy.ts';
import { formatAuthority } from '../../src-shared/model/index.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { useProxyState } from '../app/engine-state.ts';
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
  Section,
  TextInput,
} from '../ui/index.ts';
import styles from './devices.module.css';
import { useAddresses } from './store.ts';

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
      cell: ({ port, problem }) => (
        <div className={styles.buttons}>
          {!problem && <CopyButton text={baseUrl(port)} label="Copy the base URL" />}
          <IconButton
            icon={Trash2}
            label={`Remove the listener on port ${port}`}
            onClick={() => attempt(engine.call('proxy.removeReverse', { port }))}
          />
        </div>
      ),
    },
  ];
}

const BLANK = { port: '', target: '', site: false };

function AddListener() {
  const [draft, setDraft] = useState(BLANK);
  const [error, setError] = useState<string>();
  const badPort = !/^\d{0,5}$/.test(draft.port) || Number(draft.port) > 65535;
  function edit(fields: Partial<typeof BLANK>): void {
    setDraft({ ...draft, ...fields });
    setError(undefined);
  }
  return (
    <form
      className={styles.form}
      onSubmit={(event) => {
        event.preventDefault();
        engine.call('proxy.addReverse', { ...draft, port: Number(draft.port) }).then(
          () => edit(BLANK),
          (refusal) => setError(messageOf(refusal)),
        );
      }}
    >
      <Field label="Port" error={badPort ? 'From 1 to 65535' : undefined}>
        <TextInput value={draft.port} placeholder="Any free" onChange={(port) => edit({ port })} />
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
        <Button type="submit" variant="primary" disabled={badPort || !draft.target.trim()}>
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
        keyOf={(_, index) => index}
        empty="There are none yet."
      />
      <Section title="New listener">
        <AddListener />
      </Section>
    </>
  );
}

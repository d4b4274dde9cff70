import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Cookie } from '../../src-shared/cookie.ts';
import { formatCount, formatDateTime } from '../../src-shared/quantities.ts';
import { Loaded, useAction, useCall, useEngineEvent } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { Button, confirm, DataTable, Section, TextInput } from '../ui/index.ts';
import { CookieDialog, NEW_COOKIE } from './cookie-dialog.tsx';
import { rowButtons } from './row-buttons.tsx';

const SHOWN = 200;
const SEARCH_FROM = 10;

const placeOf = ({ domain, subdomains, path }: Cookie): string =>
  `${subdomains ? '.' : ''}${domain}${path === '/' ? '' : path}`;
const short = (text: string): string => (text.length > 28 ? `${text.slice(0, 27)}…` : text);

function CookieTable({ cookies, edit }: { cookies: Cookie[]; edit(cookie: Cookie): void }) {
  const [search, setSearch] = useState('');
  const found = cookies
    .filter(({ name, domain }) => `${domain} ${name}`.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((a, b) => a.domain.localeCompare(b.domain) || a.name.localeCompare(b.name));
  return (
    <>
      {(cookies.length > SEARCH_FROM || search) && (
        <TextInput
          type="search"
          aria-label="Search the cookies"
          placeholder="Domain or name"
          value={search}
          onChange={setSearch}
        />
      )}
      <DataTable
        label="Cookies"
        items={found.slice(0, SHOWN)}
        keyOf={({ domain, path, name }) => `${domain} ${path} ${name}`}
        empty={search ? 'None match.' : 'None yet.'}
        columns={[
          { title: 'For', cell: (cookie) => <span className="mono">{placeOf(cookie)}</span> },
          { title: 'Name', cell: ({ name }) => <span className="mono">{short(name)}</span> },
          { title: 'Value', cell: ({ value }) => <span className="mono">{short(value)}</span> },
          {
            title: 'Expires',
            cell: ({ expires }) => (expires ? formatDateTime(expires) : <span className="muted">Session</span>),
          },
          rowButtons<Cookie>({
            name: ({ name }) => `the cookie ${name}`,
            edit,
            remove: (cookie) => engine.call('cookies.remove', cookie),
          }),
        ]}
      />
      {found.length > SHOWN && (
        <p className="muted">And {formatCount(found.length - SHOWN)} more. Search to find them.</p>
      )}
    </>
  );
}

export function CookieSettings(): ReactNode {
  const list = useCall('cookies.list', undefined);
  const [editing, setEditing] = useState<Cookie>();
  const count = list.data?.length ?? 0;
  const [clear] = useAction(async () => {
    const title = `Remove ${formatCount(count, 'cookie')}?`;
    if (await confirm({ title, action: 'Remove', danger: true })) await engine.call('cookies.clear');
  });
  useEngineEvent('cookies.changed', list.reload);
  return (
    <Section
      title="Cookie jar"
      description="The composer’s cookies. Proxied traffic and replays neither read nor fill it."
      actions={
        <>
          <Button disabled={count === 0} onClick={clear}>
            Remove all…
          </Button>
          <Button icon={Plus} onClick={() => setEditing(NEW_COOKIE)}>
            Add a cookie…
          </Button>
        </>
      }
    >
      <Loaded call={list}>{(cookies) => <CookieTable cookies={cookies} edit={setEditing} />}</Loaded>
      {editing && <CookieDialog cookie={editing} onClose={() => setEditing(undefined)} />}
    </Section>
  );
}

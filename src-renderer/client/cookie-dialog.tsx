import { type ReactNode, useState } from 'react';
import { type Cookie, typedCookie } from '../../src-shared/cookie.ts';
import { issueMessage } from '../../src-shared/schema-issues.ts';
import { engine } from '../engine/engine.ts';
import { FormDialog } from '../proxy-settings/form-dialog.tsx';
import { Checkbox, Field, TextInput } from '../ui/index.ts';

export const NEW_COOKIE: Cookie = {
  name: '',
  value: '',
  domain: '',
  path: '/',
  subdomains: false,
  secure: false,
  httpOnly: false,
};

/** As a `datetime-local` input holds it. */
function localTime(time: number | undefined): string {
  if (time === undefined) return '';
  const shown = Math.min(time, Date.UTC(9999, 0));
  return new Date(shown - new Date(shown).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function CookieDialog({ cookie, onClose }: { cookie: Cookie; onClose(): void }): ReactNode {
  const [draft, setDraft] = useState(cookie);
  const replaces = cookie === NEW_COOKIE ? undefined : cookie;
  const issues = typedCookie.safeParse(draft).error?.issues ?? [];
  const edit = (change: Partial<Cookie>): void => setDraft({ ...draft, ...change });
  const problemOf = (key: string): string | undefined =>
    issues.filter(({ path }) => path[0] === key).map(issueMessage)[0];
  const text = (key: 'name' | 'value' | 'domain' | 'path', label: string) => (
    <Field label={label} error={draft[key] && problemOf(key)}>
      <TextInput mono value={draft[key]} onChange={(value) => edit({ [key]: value })} />
    </Field>
  );
  const past = draft.expires !== undefined && draft.expires < Date.now();
  return (
    <FormDialog
      title={replaces ? 'Edit the cookie' : 'Add a cookie'}
      description="The composer sends it with requests that match."
      action="Save"
      complete={issues.length === 0 && !past}
      submit={() => engine.call('cookies.save', { cookie: draft, replaces })}
      onClose={onClose}
    >
      {text('name', 'Name')}
      {text('value', 'Value')}
      {text('domain', 'Domain')}
      {text('path', 'Path')}
      <Field
        label="Expires"
        hint="Empty keeps it until it is removed."
        error={past ? 'That time has passed.' : undefined}
      >
        <TextInput
          type="datetime-local"
          value={localTime(draft.expires)}
          onChange={(value) => edit({ expires: Date.parse(value) || undefined })}
        />
      </Field>
      <Checkbox
        label="Send it to subdomains too"
        checked={draft.subdomains}
        onChange={(subdomains) => edit({ subdomains })}
      />
      <Checkbox label="Send it only over HTTPS" checked={draft.secure} onChange={(secure) => edit({ secure })} />
    </FormDialog>
  );
}

import { Eye } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { isOn } from '../../../src-shared/draft/draft.ts';
import type { Auth, KnownChallenge } from '../../../src-shared/request-options.ts';
import { Banner, Button, Checkbox, Field, IconButton, type Option, Select, TextInput } from '../../ui/index.ts';
import styles from './request.module.css';
import type { SectionProps } from './section.ts';

export const AUTH_TYPES: (Option<Auth['type']> & { hint: string })[] = [
  {
    value: 'auto',
    label: 'Automatic',
    hint: 'If the server asks, Tapline answers with stored credentials or asks you.',
  },
  { value: 'none', label: 'None', hint: 'A challenge is shown as it came, and not answered.' },
  { value: 'basic', label: 'Basic', hint: 'Sent with the first request.' },
  { value: 'bearer', label: 'Bearer token', hint: 'Sent with the first request.' },
  { value: 'digest', label: 'Digest', hint: 'Answers the server’s challenge. The body is sent again whole.' },
  { value: 'any', label: 'Negotiated (Digest or Basic)', hint: 'Answers the strongest challenge on offer.' },
];

const plain = (values: string[]): Option<string>[] => values.map((value) => ({ value, label: value || 'None' }));
const ALGORITHMS = plain(['MD5', 'SHA-256', 'SHA-512-256'].flatMap((name) => [name, `${name}-sess`]));
const QOPS = plain(['auth', 'auth-int', '']);

/** The name and password stay as the scheme changes. */
function withType(auth: Auth, type: Auth['type']): Auth {
  if (type === 'auto' || type === 'none') return { type };
  if (type === 'bearer') return { type, token: '' };
  const { username = '', password = '' } = 'username' in auth ? auth : {};
  return { type, username, password };
}

export function Secret({
  label,
  ...props
}: {
  label: string;
  value: string;
  onChange(value: string): void;
}): ReactNode {
  const [shown, setShown] = useState(false);
  return (
    <Field row label={label}>
      <div className={styles.file}>
        <TextInput mono type={shown ? 'text' : 'password'} {...props} />
        <IconButton icon={Eye} label="Reveal" pressed={shown} onClick={() => setShown(!shown)} />
      </div>
    </Field>
  );
}

function Challenge(props: { value?: KnownChallenge; onChange(value?: KnownChallenge): void }): ReactNode {
  // It is no challenge until it has a nonce.
  const [value, setValue] = useState(props.value);
  const onChange = (next?: KnownChallenge): void => {
    setValue(next);
    props.onChange(next?.nonce ? next : undefined);
  };
  const text = (key: 'realm' | 'nonce' | 'opaque', label: string): ReactNode =>
    value && (
      <Field row label={label}>
        <TextInput mono value={value[key] ?? ''} onChange={(typed) => onChange({ ...value, [key]: typed })} />
      </Field>
    );
  return (
    <>
      <Checkbox
        label="I know the realm and nonce"
        hint="Then the very first request carries Digest."
        checked={value !== undefined}
        onChange={(on) => onChange(on ? { realm: '', nonce: '' } : undefined)}
      />
      {text('realm', 'Realm')}
      {text('nonce', 'Nonce')}
      {text('opaque', 'Opaque')}
      {value && (
        <>
          <Field row label="Algorithm">
            <Select
              options={ALGORITHMS}
              value={value.algorithm ?? 'MD5'}
              onChange={(algorithm) => onChange({ ...value, algorithm })}
            />
          </Field>
          <Field row label="Protection (qop)">
            <Select options={QOPS} value={value.qop ?? 'auth'} onChange={(qop) => onChange({ ...value, qop })} />
          </Field>
        </>
      )}
    </>
  );
}

export function AuthSection({ draft: { auth, headers }, change }: SectionProps): ReactNode {
  const set = (next: Auth): void => change({ auth: next });
  const stated = headers.find((one) => isOn(one) && /^authorization$/i.test(one.name) && !/^digest /i.test(one.value));
  const dropStated = () =>
    change({ headers: headers.map((one) => (one === stated ? { ...one, enabled: false } : one)) });
  return (
    <div className={`${styles.sheet} ${styles.form}`}>
      <Field row label="Authentication" hint={AUTH_TYPES.find(({ value }) => value === auth.type)?.hint}>
        <Select options={AUTH_TYPES} value={auth.type} onChange={(type) => set(withType(auth, type))} />
      </Field>
      {stated && auth.type !== 'auto' && auth.type !== 'none' && (
        <Banner tone="warning" actions={<Button onClick={dropStated}>Switch it off</Button>}>
          The request has an Authorization header, which is sent instead.
        </Banner>
      )}
      {'username' in auth && (
        <>
          <Field row label="User name">
            <TextInput mono value={auth.username} onChange={(username) => set({ ...auth, username })} />
          </Field>
          <Secret label="Password" value={auth.password} onChange={(password) => set({ ...auth, password })} />
        </>
      )}
      {auth.type === 'bearer' && (
        <Secret label="Token" value={auth.token} onChange={(token) => set({ ...auth, token })} />
      )}
      {auth.type === 'digest' && (
        <Challenge value={auth.challenge} onChange={(challenge) => set({ ...auth, challenge })} />
      )}
    </div>
  );
}

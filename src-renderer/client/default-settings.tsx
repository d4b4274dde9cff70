import type { ReactNode } from 'react';
import { DEFAULT_SEND_SETTINGS, type SendSettings } from '../../src-shared/request-options.ts';
import { currentSettings, updateSettings, useSettings } from '../app/engine-state.ts';
import { attempt, Button, Field, NumberInput, Section, Select, Switch, TextInput } from '../ui/index.ts';

type KeysOf<Value> = { [Key in keyof SendSettings]: SendSettings[Key] extends Value ? Key : never }[keyof SendSettings];

const CONNECTIONS = [
  { value: 'shared', label: 'Shared, and kept open' },
  { value: 'fresh', label: 'Fresh for each request' },
] as const;

const PROTOCOLS = [
  { value: 'auto', label: 'HTTP/2 where TLS offers it' },
  { value: 'http1', label: 'HTTP/1.1' },
  { value: 'http2', label: 'HTTP/2, without TLS too' },
] as const;

const A_DAY = 86_400;

const save = (defaults: Partial<SendSettings>) => attempt(updateSettings({ client: { defaults } }));

/** `undefined` goes back to the default. */
function change(fields: Partial<SendSettings>): void {
  const merged = Object.entries({ ...currentSettings().client.defaults, ...fields });
  void save(Object.fromEntries(merged.filter(([, value]) => value !== undefined)));
}

export function DefaultSettings(): ReactNode {
  const { defaults } = useSettings('client');
  const now = { ...DEFAULT_SEND_SETTINGS, ...defaults };
  const time = (key: KeysOf<number>, label: string, hint: string) => (
    <Field row label={label} hint={hint}>
      <NumberInput
        lazy
        unit="s"
        min={0}
        max={A_DAY}
        step="any"
        value={now[key] / 1000}
        onChange={(value) => change({ [key]: value && Math.max(Math.round(value * 1000), 1) })}
      />
    </Field>
  );
  const count = (key: KeysOf<number>, label: string, hint?: string) => (
    <Field row label={label} hint={hint}>
      <NumberInput lazy min={0} max={100} value={now[key]} onChange={(value) => change({ [key]: value })} />
    </Field>
  );
  const toggle = (key: KeysOf<boolean>, label: string) => (
    <Switch label={label} checked={now[key]} onChange={(value) => change({ [key]: value })} />
  );
  return (
    <>
      <Section
        title="Requests"
        description="For the composer and for replays, unless a request says otherwise. Proxied traffic is not affected."
        actions={
          <Button disabled={Object.keys(defaults).length === 0} onClick={() => save({})}>
            Restore defaults
          </Button>
        }
      >
        <Field row label="User agent" hint="Empty sends none.">
          <TextInput mono value={now.userAgent} onChange={(userAgent) => change({ userAgent })} />
        </Field>
        {count('retries', 'Retries', 'After a temporary failure, and only where repeating the request is safe.')}
        {count('maxRedirects', 'Redirect limit')}
        {toggle('followRedirects', 'Follow redirects')}
        {toggle('decompress', 'Ask for compression, and undo it')}
        {toggle('cookies', 'Send and keep cookies')}
      </Section>
      <Section title="Timeouts" description="0 waits for ever.">
        {time('connectTimeout', 'Connect', 'DNS, TCP and TLS.')}
        {time('firstByteTimeout', 'First byte', 'From the end of the request to the start of the response.')}
        {time('totalTimeout', 'Total', 'Everything, redirects and the body included.')}
        {time('idleTimeout', 'Idle', 'How long an unused connection stays open.')}
      </Section>
      <Section title="Connections">
        <Field row label="Connection">
          <Select options={CONNECTIONS} value={now.connection} onChange={(connection) => change({ connection })} />
        </Field>
        <Field row label="Protocol">
          <Select options={PROTOCOLS} value={now.protocol} onChange={(protocol) => change({ protocol })} />
        </Field>
        {count(
          'maxConnectionsPerHost',
          'Connections per host',
          'Further requests wait, shown as queued. 0 is no limit.',
        )}
      </Section>
    </>
  );
}

import type { ReactNode } from 'react';
import { DEFAULT_SEND_SETTINGS, type RequestSettings } from '../../../src-shared/request-options.ts';
import { useSettings } from '../../app/engine-state.ts';
import { Button, Field, NumberInput, SegmentedControl, Switch, TextInput } from '../../ui/index.ts';
import { Secret } from './auth.tsx';
import { FileInput } from './file-input.tsx';
import styles from './request.module.css';
import type { SectionProps } from './section.ts';

const SWITCHES = [
  ['followRedirects', 'Follow redirects'],
  ['cookies', 'Use the cookie jar'],
  ['decompress', 'Ask for compression'],
  ['insecure', 'Accept any certificate'],
] as const;

/** With the factor from what is shown to what is stored, and the most that is shown. */
const NUMBERS = [
  ['connectTimeout', 'Connect timeout', 1000, 86_400],
  ['firstByteTimeout', 'First-byte timeout', 1000, 86_400],
  ['totalTimeout', 'Total timeout', 1000, 86_400],
  ['idleTimeout', 'Idle timeout', 1000, 86_400],
  ['retries', 'Retries', 1, 100],
  ['maxRedirects', 'Redirect limit', 1, 1000],
  ['maxConnectionsPerHost', 'Connections per host', 1, 1000],
] as const;

const PROTOCOLS = [
  { value: 'auto', label: 'Automatic' },
  { value: 'http1', label: 'HTTP/1.1' },
  { value: 'http2', label: 'HTTP/2' },
] as const;

const CONNECTIONS = [
  { value: 'shared', label: 'Shared' },
  { value: 'fresh', label: 'Fresh' },
] as const;

interface GroupProps {
  settings: RequestSettings;
  set(fields: RequestSettings): void;
}

function Certificates({ settings: { trust = [], clientCertificate: own }, set }: GroupProps): ReactNode {
  return (
    <>
      <Field row label="Also trust">
        <FileInput what="trust" value={trust[0] ?? ''} onChange={(path) => set({ trust: path ? [path] : undefined })} />
      </Field>
      <Field row label="Client certificate">
        <FileInput
          what="the client certificate"
          value={own?.cert ?? ''}
          onChange={(cert) => set({ clientCertificate: cert ? { ...own, cert } : undefined })}
        />
      </Field>
      {own && (
        <>
          <Field row label="Its key" hint="Unless the certificate’s file holds it.">
            <FileInput
              what="the key"
              value={own.key ?? ''}
              onChange={(key) => set({ clientCertificate: { ...own, key: key || undefined } })}
            />
          </Field>
          <Secret
            label="Its password"
            value={own.password ?? ''}
            onChange={(password) => set({ clientCertificate: { ...own, password: password || undefined } })}
          />
        </>
      )}
    </>
  );
}

/** For this request. What is left empty follows the client's settings. */
export function SettingsSection({ draft: { settings, reference = '' }, change }: SectionProps): ReactNode {
  const usual = { ...DEFAULT_SEND_SETTINGS, ...useSettings('client').defaults };
  const now = { ...usual, ...settings };
  const set = (fields: RequestSettings): void => {
    const given = Object.entries({ ...settings, ...fields }).filter(([, value]) => value !== undefined);
    change({ settings: Object.fromEntries(given) });
  };
  return (
    <div className={`${styles.sheet} ${styles.form}`}>
      <div className={styles.switches}>
        {SWITCHES.map(([key, label]) => (
          <Switch key={key} label={label} checked={now[key] ?? false} onChange={(on) => set({ [key]: on })} />
        ))}
      </div>
      <hr />
      <Field row label="Protocol">
        <SegmentedControl
          label="Protocol"
          options={PROTOCOLS}
          value={now.protocol}
          onChange={(protocol) => set({ protocol })}
        />
      </Field>
      <Field row label="Connection">
        <SegmentedControl
          label="Connection"
          options={CONNECTIONS}
          value={now.connection}
          onChange={(connection) => set({ connection })}
        />
      </Field>
      <Field row label="Proxy">
        <TextInput
          mono
          placeholder="http://host:3128, or DIRECT"
          value={settings.proxy ?? ''}
          onChange={(proxy) => set({ proxy: proxy || undefined })}
        />
      </Field>
      <Field
        row
        label="Reference name"
        hint={`Other requests can then use {{${reference || 'name'}.response.body.$.path}}.`}
      >
        <TextInput mono value={reference} onChange={(name) => change({ reference: name || undefined })} />
      </Field>
      <Certificates settings={settings} set={set} />
      <hr />
      <div className={styles.numbers}>
        {NUMBERS.map(([key, label, factor, max]) => (
          <Field key={key} label={label}>
            <NumberInput
              unit={factor > 1 ? 's' : undefined}
              min={0}
              max={max}
              step={factor > 1 ? 'any' : 1}
              placeholder={usual[key] ? String(usual[key] / factor) : 'None'}
              value={settings[key] && settings[key] / factor}
              onChange={(value) => set({ [key]: value && value * factor })}
            />
          </Field>
        ))}
      </div>
      <hr />
      <div className="inline">
        <span className="grow muted">These apply to this request only.</span>
        <Button disabled={Object.keys(settings).length === 0} onClick={() => change({ settings: {} })}>
          Restore defaults
        </Button>
      </div>
    </div>
  );
}

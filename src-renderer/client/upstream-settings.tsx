import { type FormEvent, type ReactNode, useState } from 'react';
import type { UpstreamSetting } from '../../src-shared/settings/client.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import { useDraft } from '../app/drafts.ts';
import { useSettings } from '../app/engine-state.ts';
import { useAction, useCall } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { isDesktop, pickPath } from '../engine/files.ts';
import { attempt, Banner, Button, Facts, Field, Section, SegmentedControl, TextInput, toast } from '../ui/index.ts';

const MODES = [
  { value: 'direct', label: 'None' },
  { value: 'proxy', label: 'A proxy' },
  { value: 'pac', label: 'PAC file' },
  { value: 'environment', label: 'Environment' },
] as const;

const VALUES = {
  proxy: {
    label: 'Proxy',
    placeholder: 'PROXY proxy.example.com:3128; DIRECT',
    hint: 'A URL such as socks5://host:1080, or PROXY, HTTPS, SOCKS5 and DIRECT entries, tried in order. A user:password@ in it moves to Credentials.',
  },
  pac: {
    label: 'File or URL',
    placeholder: 'http://wpad.example.com/proxy.pac',
    hint: 'It is read again every five minutes.',
  },
};

function RouteForm({ saved, environment }: { saved: UpstreamSetting; environment: [string, string][] }) {
  const [kept, keep] = useDraft<UpstreamSetting>('upstream');
  const [draft, setDraft] = useState(kept);
  /** What was typed for the other modes, so that a look at one loses nothing. */
  const [values, setValues] = useState<Partial<Record<UpstreamSetting['mode'], string>>>({});
  const [failure, setFailure] = useState<unknown>();
  const setting = draft ?? saved;
  const { mode, value, bypass } = setting;
  const words = mode === 'proxy' || mode === 'pac' ? VALUES[mode] : undefined;
  const message = failure ? messageOf(failure) : undefined;
  const [error, bypassError] = codeOf(failure) === 'bad-bypass' ? [undefined, message] : [message, undefined];
  function edit(change: Partial<UpstreamSetting>): void {
    const next = { ...setting, ...change };
    setDraft(next);
    // A password must not reach the browser's storage.
    keep(next.value.includes('@') ? undefined : next);
    setFailure(undefined);
  }
  function choose(next: UpstreamSetting['mode']): void {
    setValues({ ...values, [mode]: value });
    edit({ mode: next, value: values[next] ?? (next === saved.mode ? saved.value : '') });
  }
  const [apply, applying] = useAction(async () => {
    try {
      await engine.call('upstream.set', setting);
      setDraft((latest) => (latest === draft ? undefined : latest));
      keep(undefined);
      toast('New connections take this route.', { tone: 'success' });
    } catch (refusal) {
      setFailure(refusal);
    }
  });
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        void apply();
      }}
    >
      <div>
        <SegmentedControl label="Route" options={MODES} value={mode} onChange={choose} />
      </div>
      {words && (
        <Field label={words.label} hint={words.hint} error={error}>
          <div className="inline">
            <TextInput
              mono
              className="grow"
              value={value}
              placeholder={words.placeholder}
              onChange={(next) => edit({ value: next })}
            />
            {mode === 'pac' && isDesktop && (
              <Button onClick={() => attempt(pickPath().then((path) => path && edit({ value: path })))}>Choose…</Button>
            )}
          </div>
        </Field>
      )}
      {error && !words && <Banner tone="danger">{error}</Banner>}
      {mode === 'environment' && <Facts mono facts={environment.map(([name, text]) => [name, text || 'not set'])} />}
      {mode !== 'direct' && (
        <Field
          label="Reach directly"
          error={bypassError}
          hint="Domains with their subdomains, addresses and CIDR ranges, separated by commas."
        >
          <TextInput
            mono
            value={bypass}
            placeholder="localhost, .internal, 192.168.0.0/16"
            onChange={(next) => edit({ bypass: next })}
          />
        </Field>
      )}
      <div className="inline">
        <Button type="submit" variant="primary" disabled={!draft} busy={applying}>
          Apply
        </Button>
        {draft && <span className="muted">Not applied yet.</span>}
      </div>
    </form>
  );
}

function RouteCheck({ saved }: { saved: UpstreamSetting }) {
  const [url, setUrl] = useState('');
  const [last, setLast] = useState<{ asked: string; routes?: string[]; error?: string }>();
  // An answer shows only while the URL and the route are the ones that it is for.
  const asked = JSON.stringify([url, saved]);
  const outcome = last?.asked === asked ? last : undefined;
  function check(event: FormEvent): void {
    event.preventDefault();
    engine.call('upstream.routesTo', { url }).then(
      (routes) => setLast({ asked, routes }),
      (failure) => setLast({ asked, error: messageOf(failure) }),
    );
  }
  return (
    <Section
      title="Check a route"
      description="Shows which way a URL would go by the route that is applied. No request is sent to it."
    >
      <form className="stack" onSubmit={check}>
        <Field label="URL" error={outcome?.error}>
          <div className="inline">
            <TextInput mono className="grow" value={url} onChange={setUrl} placeholder="https://api.example.com" />
            <Button type="submit" disabled={!url.trim()}>
              Check
            </Button>
          </div>
        </Field>
        <output className="mono">{outcome?.routes?.join(', then ')}</output>
      </form>
    </Section>
  );
}

export function UpstreamSettings(): ReactNode {
  const { upstream } = useSettings('client');
  const { override, environment = [] } = useCall('upstream.state', undefined).data ?? {};
  return (
    <>
      {override !== undefined && (
        <Banner>
          This run was started with <code>--upstream {override}</code>, which takes the place of the route below.
        </Banner>
      )}
      <Section title="Route" description="How Tapline reaches origins, for proxied traffic and for its own requests.">
        <RouteForm saved={upstream} environment={environment} />
      </Section>
      <RouteCheck saved={upstream} />
    </>
  );
}

import { type ReactNode, useEffect, useState } from 'react';
import { updateSettings, useSettings } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';
import { attempt, CodeBlock, Loading, Section, SegmentedControl, Switch } from '../ui/index.ts';
import { ChangeTable } from './changes.tsx';
import { CLIENTS, type ClientName } from './client-lines.ts';
import { useAgents } from './store.ts';

const OPTIONS = (Object.keys(CLIENTS) as ClientName[]).map((value) => ({ value, label: CLIENTS[value].label }));

export function AgentSettings(): ReactNode {
  const state = useAgents();
  const { allowChanges } = useSettings('agents');
  const [client, setClient] = useState<ClientName>('json');
  const newest = state?.unseen ? state.changes[0]?.id : undefined;
  useEffect(() => {
    if (newest !== undefined) void attempt(engine.call('agents.seen', { id: newest }));
  }, [newest]);
  if (!state) return <Loading />;
  return (
    <>
      <Section
        title="Connect a coding agent"
        description="Through MCP, an agent can list, search, read and compare the traffic in the live capture. Secrets are redacted. The rest goes to the agent, and so to its model’s provider."
      >
        <SegmentedControl<ClientName> label="Client" options={OPTIONS} value={client} onChange={setClient} />
        <p className="muted">{CLIENTS[client].hint}</p>
        <CodeBlock code={CLIENTS[client].write(state)} label="the lines" />
      </Section>
      <Section title="Changes">
        <Switch
          label="Allow agents to make changes"
          hint="An agent can then add mocks, and replay captured requests to their real servers with their real credentials. Its mocks last until they are removed or Tapline quits."
          checked={allowChanges}
          onChange={(next) => attempt(updateSettings({ agents: { allowChanges: next } }))}
        />
        <ChangeTable changes={state.changes} />
      </Section>
    </>
  );
}

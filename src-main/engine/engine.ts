import type { Handlers } from '../../src-shared/api/call.ts';
import type { Api, EngineApi } from '../../src-shared/api/index.ts';
import type { Core } from '../base/core/core.ts';
import { createCore, type HostedCore } from '../base/core/create-core.ts';
import type { EngineOptions } from '../base/core/options.ts';
import { createDetails } from '../capture/bodies/details.ts';
import { createFiles, type Files } from '../capture/formats/files.ts';
import { type Captures, createCaptures } from '../capture/store/captures.ts';
import { recordMessages } from '../exchange/messages/record-messages.ts';
import { WebSockets } from '../exchange/messages/websockets.ts';
import { createPipeline } from '../exchange/pipeline.ts';
import type { Next } from '../exchange/request.ts';
import { createAgents } from '../features/agents/agents.ts';
import { createComposer } from '../features/composer/composer.ts';
import { createControl } from '../features/control/control.ts';
import { createDevices } from '../features/devices/devices.ts';
import { createFlows } from '../features/flows/flows.ts';
import { createInsights } from '../features/insights/insights.ts';
import { createReports } from '../features/reports/reports.ts';
import { createRules, type Rules } from '../features/rules/rules.ts';
import { createVpn } from '../features/vpn/vpn.ts';
import { type Ca, createCa } from '../net/ca/ca.ts';
import { createUpstream, type Upstream } from '../net/upstream.ts';
import { type ClientStack, createClientStack } from '../traffic/client/client-stack.ts';
import { download } from '../traffic/client/download.ts';
import { createProxy } from '../traffic/proxy/proxy.ts';
import type { Relay } from '../traffic/proxy/relay.ts';
import { type Invoke, invokerOf } from './calls.ts';

/** Proxy, client stack, rules and store, as a host holds them. */
export interface Engine extends EngineApi, Pick<HostedCore, 'onAny' | 'attend'> {
  /** `call`, for a name and an argument that come from outside. */
  invoke: Invoke;
  readonly core: Core;
  readonly ca: Ca;
  readonly captures: Captures;
  readonly files: Files;
  readonly upstream: Upstream;
  readonly rules: Rules;
  readonly pipeline: Next;
  readonly client: ClientStack;
  /** What serves a client's connection, whatever transport it arrives on. */
  readonly relay: Relay;
  /** Stops listening, ends what is in flight, and saves everything. */
  close(): Promise<void>;
}

type Closable = object & { close?(): unknown };

/** Builds each part from those before it. `own` registers one to be closed, in reverse order. */
async function assemble(
  core: HostedCore,
  own: <Part extends Closable>(part: Part) => Part,
): Promise<Omit<Engine, 'close'>> {
  const captures = own(await createCaptures(core));
  const ca = own(await createCa(core));
  const details = own(createDetails(core, captures));
  const files = own(createFiles(core, captures));
  const storage = { core, ca, captures, files, recorder: captures.recorder };

  const upstream = own(await createUpstream({ ...storage, download }));
  const network = { ...storage, upstream, dialer: upstream.dialer };
  const devices = own(await createDevices(network));
  const rules = own(await createRules(network));
  const webSockets = new WebSockets();
  const apps = devices.apps.stage(() => rules.list.active.map(({ filter }) => filter));
  const pipeline = createPipeline([
    recordMessages(core, webSockets),
    apps,
    devices.stage,
    rules.stage,
    ...upstream.stages,
  ]);

  const sending = { ...network, pipeline };
  const client = own(await createClientStack(sending));
  const composing = { ...sending, client };
  const composer = own(await createComposer(composing));
  const flows = own(createFlows(composing));
  const reports = own(createReports(captures));
  const agents = createAgents({ core, captures, rules, flows });
  const insights = own(await createInsights(composing));
  const relay = { ...sending, authority: ca, rules: rules.tunnels, devices, webSockets, onListening: devices.follow };
  const proxy = own(await createProxy(relay));
  const vpn = own(await createVpn({ core, relay, addresses: devices.admission.vpnAddresses }));
  const call = ((name: string, input?: unknown) => invoke(name, input)) as Engine['call'];
  const control = own(createControl({ core, ca, captures, call }));

  const handlers = {
    ...core.handlers,
    ...captures.handlers,
    ...ca.handlers,
    ...details.handlers,
    ...files.handlers,
    ...devices.handlers,
    ...rules.handlers,
    ...client.handlers,
    ...composer.handlers,
    ...flows.handlers,
    ...reports.handlers,
    ...agents.handlers,
    ...insights.handlers,
    ...proxy.handlers,
    ...vpn.handlers,
    ...control.handlers,
  } satisfies Handlers<Api>;
  const invoke: Invoke = invokerOf(handlers);
  const { on, onAny, attend } = core;
  return {
    invoke,
    call,
    on,
    onAny,
    attend,
    core,
    ca,
    captures,
    files,
    upstream,
    rules,
    pipeline,
    client,
    relay,
  };
}

export async function startEngine(options: EngineOptions): Promise<Engine> {
  const parts: Closable[] = [];
  const closeParts = async (): Promise<void> => {
    const part = parts.pop();
    if (!part) return;
    try {
      await part.close?.();
    } finally {
      await closeParts();
    }
  };
  let closing: Promise<void> | undefined;
  try {
    const engine = await assemble(createCore(options), (part) => {
      parts.push(part);
      return part;
    });
    return { ...engine, close: () => (closing ??= closeParts()) };
  } catch (error) {
    await closeParts();
    throw error;
  }
}

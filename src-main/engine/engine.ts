import type { Handlers } from '../../src-shared/api/call.ts';
import type { Api, EngineApi } from '../../src-shared/api/index.ts';
import { type Ca, createCa } from '../ca/ca.ts';
import { type ClientStack, createClientStack } from '../client/client-stack.ts';
import { createComposer } from '../composer/composer.ts';
import { conversations } from '../conversations/conversations.ts';
import { createDetails } from '../details/details.ts';
import { createDevices } from '../devices/devices.ts';
import { createFiles, type Files } from '../formats/files.ts';
import { createInsights } from '../insights/insights.ts';
import { createPipeline } from '../pipeline/pipeline.ts';
import type { Next } from '../pipeline/request.ts';
import { createProxy } from '../proxy/proxy.ts';
import { createRules, type Rules } from '../rules/rules.ts';
import { type Captures, createCaptures } from '../store/captures.ts';
import { createUpstream, type Upstream } from '../upstream/upstream.ts';
import { WebSockets } from '../websocket/websockets.ts';
import { type Invoke, invokerOf } from './calls.ts';
import type { Core } from './core.ts';
import { createCore, type HostedCore } from './create-core.ts';
import type { EngineOptions } from './options.ts';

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

  const upstream = own(await createUpstream(storage));
  const network = { ...storage, upstream, dialer: upstream.dialer };
  const devices = own(await createDevices(network));
  const rules = own(await createRules(network));
  const webSockets = new WebSockets();
  const pipeline = createPipeline([conversations(core, webSockets), devices.stage, rules.stage, ...upstream.stages]);

  const sending = { ...network, pipeline };
  const client = own(await createClientStack(sending));
  const composing = { ...sending, client };
  const composer = own(await createComposer(composing));
  const insights = own(await createInsights(composing));
  const relay = { ...sending, authority: ca, rules: rules.tunnels, devices, webSockets };
  const proxy = own(await createProxy(relay));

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
    ...insights.handlers,
    ...proxy.handlers,
  } satisfies Handlers<Api>;
  const invoke = invokerOf(handlers);
  const { on, onAny, attend } = core;
  return {
    invoke,
    call: invoke as Engine['call'],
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

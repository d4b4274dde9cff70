import type { z } from 'zod';
import { type AgentsEvents, agentsApi } from './agents.ts';
import { type AppEvents, appApi } from './app.ts';
import { type CaEvents, caApi } from './ca.ts';
import type { ResultOf } from './call.ts';
import { type CapturesEvents, capturesApi } from './captures.ts';
import { type ClientEvents, clientApi } from './client.ts';
import { type ComposerEvents, composerApi } from './composer.ts';
import { controlApi } from './control.ts';
import { type DetailsEvents, detailsApi } from './details.ts';
import { type DevicesEvents, devicesApi } from './devices.ts';
import { type FilesEvents, filesApi } from './files.ts';
import { type FlowsEvents, flowsApi } from './flows.ts';
import { type InsightsEvents, insightsApi } from './insights.ts';
import { type ProxyEvents, proxyApi } from './proxy.ts';
import { reportsApi } from './reports.ts';
import { type RulesEvents, rulesApi } from './rules.ts';
import { type TrafficEvents, trafficApi } from './traffic.ts';
import { type VpnEvents, vpnApi } from './vpn.ts';

/** Every call of the engine API. Every transport derives from this, and checks arguments with it. */
export const api = {
  ...agentsApi,
  ...appApi,
  ...caApi,
  ...capturesApi,
  ...clientApi,
  ...composerApi,
  ...controlApi,
  ...detailsApi,
  ...devicesApi,
  ...filesApi,
  ...flowsApi,
  ...insightsApi,
  ...proxyApi,
  ...reportsApi,
  ...rulesApi,
  ...trafficApi,
  ...vpnApi,
};

/** Everything that the engine announces, by name. */
export type Events = AgentsEvents &
  AppEvents &
  CaEvents &
  CapturesEvents &
  ClientEvents &
  ComposerEvents &
  DetailsEvents &
  DevicesEvents &
  FilesEvents &
  FlowsEvents &
  InsightsEvents &
  ProxyEvents &
  RulesEvents &
  TrafficEvents &
  VpnEvents;

export type Api = typeof api;
export type CallName = keyof Api;
export type Input<Name extends CallName> = z.input<Api[Name]['input']>;
export type Result<Name extends CallName> = ResultOf<Api[Name]>;
export type EventName = keyof Events;

/** The engine as the inspector, the hosts and the tests see it. Arguments and results are plain data and `Uint8Array`s. */
export interface EngineApi {
  call<Name extends CallName>(
    name: Name,
    ...input: undefined extends Input<Name> ? [input?: Input<Name>] : [input: Input<Name>]
  ): Promise<Result<Name>>;
  /** Listens until the function that it returns is called. */
  on<Name extends EventName>(name: Name, listener: (event: Events[Name]) => void): () => void;
}

import { z } from 'zod';
import type { Route, StableCall } from './call.ts';
import { eventCursor, filter } from './control.ts';
import { type Api, api, type CallName } from './index.ts';

/** A route whose answer is a stream, and so cannot be a call. */
export interface StreamRoute {
  route: Route;
  description: string;
  input: z.ZodObject;
  mediaTypes: string[];
}

export const streamRoutes = {
  events: {
    route: 'GET /events',
    description:
      'Server-sent events. `ready` comes first. `exchange` holds the summary of one that matches, as it ends. ' +
      '`gap` says that some were missed. `paused` and `prompts` hold those lists, at the start and as they change.',
    input: z.object({
      filter,
      cursor: eventCursor.describe('Resumes after the event with this id, as `Last-Event-ID` does.'),
      attend: z.boolean().default(false).describe('Makes breakpoints and prompts wait for an answer from this client.'),
    }),
    mediaTypes: ['text/event-stream'],
  },
  export: {
    route: 'GET /export',
    description: 'Gives the exchanges that match as a file.',
    input: z.object({
      filter,
      format: z.enum(['har', 'tapline']).default('har'),
      redact: z.boolean().default(false).describe('Takes secrets out.'),
    }),
    mediaTypes: ['application/json', 'application/octet-stream'],
  },
  openapi: {
    route: 'GET /openapi.json',
    description: 'Gives this document.',
    input: z.object({}),
    mediaTypes: ['application/json'],
  },
} as const satisfies Record<string, StreamRoute>;

/** The calls that have a route, by name. */
export const stableCalls = Object.entries(api).filter(([, declared]) => 'route' in declared) as [
  CallName,
  StableCall,
][];

type ByRoute = {
  [Name in CallName as Api[Name] extends { route: infer At extends string } ? At : never]: Api[Name];
} & { [Name in keyof typeof streamRoutes as (typeof streamRoutes)[Name]['route']]: (typeof streamRoutes)[Name] };

/** Every route of `/api/v1`, as `GET /exchanges/{id}`. */
export type ApiRoute = keyof ByRoute;
export type RouteInput<At extends ApiRoute> = z.input<ByRoute[At]['input']>;
export type RouteOutput<At extends ApiRoute> = ByRoute[At] extends { output: infer Output extends z.ZodType }
  ? z.output<Output>
  : unknown;

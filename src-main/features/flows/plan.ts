import { createHash } from 'node:crypto';
import type { FlowLink, FlowStep } from '../../../src-shared/api/flows.ts';
import { type Exchange, readable } from '../../../src-shared/model/index.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { changesData, type Link, Linker } from '../../capture/values/links.ts';
import { requestText, responseText } from '../../capture/values/message-text.ts';

export interface Flow {
  steps: FlowStep[];
  links: Link[];
  skipped: number;
}

const SHOWN_CHARACTERS = 60;

export const isStep = ({ kind, request }: Exchange): boolean => kind === 'http' && request.authority !== '';

/** GraphQL sends its reads by POST too. */
const isGraphqlQuery = (body: string): boolean =>
  /"query"\s*:\s*"(?:\s|\\n)*(?:query\b|\{)/.test(body) && !/\bmutation\b|\\nmutation\b/.test(body);

/** Finds the steps and the links of some exchanges, which it reads once and does not keep. */
export function planFlow(entries: Iterable<Entry>, checkCancelled?: () => void): Flow {
  const linker = new Linker();
  const flow: Flow = { steps: [], links: [], skipped: 0 };
  for (const { exchange, bytes } of entries) {
    checkCancelled?.();
    if (!isStep(exchange)) {
      flow.skipped++;
      continue;
    }
    const { id, url, response } = exchange;
    const { method } = exchange.request;
    const request = requestText(exchange, bytes);
    const changes = changesData(method) && !isGraphqlQuery(request.body);
    flow.steps.push({ id, method, url, expected: response?.status, changesData: changes });
    for (const link of linker.add(exchange, request, responseText(exchange, bytes))) flow.links.push(link);
  }
  return flow;
}

const keyOf = ({ to, place, value }: Link): string =>
  `${to}-${createHash('sha256').update(`${place}\n${value}`).digest('hex').slice(0, 10)}`;

export function describeLink(link: Link): FlowLink {
  const { from, to, source, place, value } = link;
  const shown = value.length > SHOWN_CHARACTERS ? `${readable(value.slice(0, SHOWN_CHARACTERS))}…` : readable(value);
  return { key: keyOf(link), from, to, source, place, value: shown };
}

export function withoutLinks(flow: Flow, cut: readonly string[]): Flow {
  const keys = new Set(cut);
  return { ...flow, links: flow.links.filter((link) => !keys.has(keyOf(link))) };
}

export function linksBy(links: readonly Link[], end: 'from' | 'to'): Map<number, Link[]> {
  const groups = new Map<number, Link[]>();
  for (const link of links) groups.get(link[end])?.push(link) ?? groups.set(link[end], [link]);
  return groups;
}

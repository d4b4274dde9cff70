import { mapTemplates } from '../../../src-shared/draft/placeholders.ts';
import { type ByteString, editHead, onWire, readable } from '../../../src-shared/model/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { type Collection, emptyCollection } from '../../capture/formats/collections/collection.ts';
import { requestOfEntry } from '../../capture/formats/collections/entries.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { REDACTED } from '../../capture/formats/redact/secrets.ts';
import { type Carried, mapCarried, type Wrap, wrap } from '../../capture/values/carried.ts';
import { isCookie } from '../../capture/values/given.ts';
import type { Link } from '../../capture/values/links.ts';
import { requestText } from '../../capture/values/message-text.ts';
import { contentCodings } from '../../wire/content/index.ts';
import { type Flow, linksBy } from './plan.ts';

/** Stands for a reference until the request is a draft. No encoding changes it, and redaction leaves it alone. */
const MARK = new RegExp(`${REDACTED}-link(\\d+)x`, 'g');
const markOf = (index: number): string => `${REDACTED}-link${index}x`;

/** A `.http` file writes a login plainly, and a reference says for itself that it is in base64. */
const keepMarks: Wrap = (wrapping, value, before) =>
  wrapping === 'basic' || wrapping === 'base64' || wrapping === 'number' ? value : wrap(wrapping, value, before);

/** Names each request that gives a value after the last word of its path. */
function namesOf({ steps, links }: Flow): Map<number, string> {
  const givers = new Set(links.map(({ from }) => from));
  const counts = new Map<string, number>();
  const names = new Map<number, string>();
  for (const { id, url } of steps.filter((step) => givers.has(step.id))) {
    const words = url.replace(/^\w+:\/\/[^/]*|\?.*/gs, '').match(/(?<=\/)[A-Za-z][A-Za-z_-]{0,29}(?=[/.]|$)/g);
    const stem = words?.at(-1)?.replaceAll('-', '_') ?? 'start';
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    names.set(id, count > 1 ? `${stem}${count}` : stem);
  }
  return names;
}

/** Nothing where a reference cannot say how the value is wrapped, as inside JSON that is itself in base64. */
function referenceTo(name: string, { source }: Link, { place, kind, wrappings }: Carried): string | undefined {
  const isBase64 = wrappings.includes('base64');
  if (/[{}\r\n]/.test(source) || (isBase64 && (!place.endsWith('base64') || kind === 'part'))) return undefined;
  const percent = '%'.repeat(wrappings.filter((one) => one === 'percent').length);
  return `{{${percent}${name}.response.${source}${isBase64 ? ' | base64' : ''}}}`;
}

/**
 * The requests of a flow, with a reference to an earlier response in the place of each linked value. `edit` may change
 * what remains of a request, in place.
 */
export function flowCollection(entries: Iterable<Entry>, flow: Flow, edit?: (entry: Entry) => void): Collection {
  const collection = emptyCollection();
  const changing = new Set(flow.steps.filter((step) => step.changesData).map(({ id }) => id));
  // A reference picks a list's item by its position, which is not enough to change or delete by.
  const usable = flow.links.filter((link) => isCookie(link) || !link.item || !changing.has(link.to));
  const [names, linksTo] = [namesOf({ ...flow, links: usable }), linksBy(usable, 'to')];
  let unwritten = flow.links.length - usable.length;
  for (const { exchange, bytes } of entries) {
    const references: string[] = [];
    const before = requestText(exchange, bytes);
    const isText = onWire(readable(before.body)) === before.body && contentCodings(before.headers).length === 0;
    const links = linksTo.get(exchange.id) ?? [];
    const mark = (carried: Carried): ByteString | undefined => {
      const link = links.find(({ place, value }) => place === carried.place && value === carried.value);
      const reference = link && referenceTo(names.get(link.from) ?? '', link, carried);
      return reference && markOf(references.push(reference) - 1);
    };
    const { target, headers, body } = mapCarried({ ...before, body: isText ? before.body : '' }, mark, keepMarks);
    const marked: Entry = {
      exchange: {
        ...exchange,
        request: editHead(exchange.request, { target, headers }),
        response: exchange.response && editHead(exchange.response, { headers: [] }),
      },
      bytes: { request: body ? Buffer.from(body, 'latin1') : bytes.request },
      messages: [],
    };
    edit?.(marked);
    const request = requestOfEntry(marked);
    unwritten += Math.max(0, links.length - references.length);
    if (!request) continue;
    const draft = mapTemplates(request.draft, (text) =>
      text.replace(MARK, (whole, index) => references[index] ?? whole),
    );
    const title = request.title.replace(MARK, '…');
    collection.requests.push({ ...request, title, draft: { ...draft, reference: names.get(exchange.id) } });
  }
  if (unwritten > 0)
    collection.notes.push(
      `${formatCount(unwritten, 'link')} could not be written as a reference, so the recorded value is in the file.`,
    );
  return collection;
}

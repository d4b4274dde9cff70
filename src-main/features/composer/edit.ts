import type { Opened } from '../../../src-shared/api/composer.ts';
import { blankDraft, headerRow } from '../../../src-shared/draft/draft.ts';
import { type Header, isNamed, urlOf } from '../../../src-shared/model/index.ts';
import type { Captures } from '../../capture/store/captures.ts';
import { asUpgrade } from '../../exchange/http1/from-http2.ts';
import { asCaptured } from '../../traffic/client/prepare.ts';
import { toOriginForm } from '../../wire/http1/origin-form.ts';
import { bodyLack, readRequest, tunnelledTo, wireBody } from './captured.ts';
import { editableBody } from './draft-body.ts';
import type { KeptBodies } from './kept-bodies.ts';

const ADDED_BY_CLIENT = ['User-Agent', 'Accept', 'Accept-Encoding', 'Content-Type'];

/** A draft that, sent as it is, repeats the exchange's request. */
export async function editExchange(captures: Captures, kept: KeptBodies, capture: string, id: number): Promise<Opened> {
  const whole = await readRequest(captures, capture, id);
  const { exchange } = whole;
  const isWebSocket = exchange.kind === 'websocket';
  const { method, authority, target, headers } = toOriginForm(
    isWebSocket ? asUpgrade(exchange.request) : exchange.request,
  );
  const lack = bodyLack(exchange);
  const bytes = lack ? undefined : wireBody(whole);
  const follows = (header: Header): boolean =>
    isNamed(header, 'content-length') || (isNamed(header, 'host') && header[1] === authority);
  const lacks = (name: string): boolean => !headers.some((header) => isNamed(header, name.toLowerCase()));
  const omitHeaders = [
    // A body that the user adds should bring its type.
    ...ADDED_BY_CLIENT.filter((name) => lacks(name) && (bytes || name !== 'Content-Type')),
    // A body that the user adds brings its length regardless.
    ...(/^(?:POST|PUT|PATCH)$/.test(method) && !bytes && lacks('Content-Length') ? ['Content-Length'] : []),
  ];
  const url = isWebSocket ? urlOf(exchange.request).replace(/^http/, 'ws') : urlOf(exchange.request);
  const blank = blankDraft();
  return {
    notes: [
      ...(lack ? [`${lack} This request has none.`] : []),
      ...(exchange.requestTrailers?.length ? ['The trailers are left out. Replay sends them.'] : []),
    ],
    draft: {
      ...blank,
      method,
      url,
      headers: headers.filter((header) => !follows(header)).map(headerRow),
      body: bytes ? await editableBody(bytes, headers, kept) : blank.body,
      settings: { ...asCaptured(exchange.request), omitHeaders },
      original: {
        capturePath: captures.pathOf(capture),
        id,
        startedAt: exchange.startedAt,
        url,
        authority,
        target,
        destination: tunnelledTo(whole),
        placed: headers.flatMap((header, at) => (follows(header) ? { at, name: header[0] } : [])),
      },
    },
  };
}

import type { ReactNode } from 'react';
import { formFields } from '../../src-shared/form-fields.ts';
import { type Exchange, type RequestHead, type ResponseHead, readable } from '../../src-shared/model/index.ts';
import { JwtCard } from '../viewers/jwt.tsx';
import { findJwts } from '../viewers/jwt-tokens.ts';
import { Fold, PairsFold } from './fold.tsx';
import { cookiesSent, cookiesSet, fieldsOf } from './head-fields.ts';

const MOST_TOKENS = 10;

function Tokens({ places, sentAt }: { places: readonly (readonly [string, string])[]; sentAt: number }): ReactNode {
  const found = places.flatMap(([place, text]) => findJwts(text).map((jwt) => ({ place, jwt })));
  const tokens = [...new Map(found.map((one) => [one.jwt.token, one])).values()].slice(0, MOST_TOKENS);
  if (tokens.length === 0) return null;
  const expired = tokens.some(({ jwt }) => jwt.expiresAt !== undefined && jwt.expiresAt <= sentAt);
  return (
    <Fold id="jwt" title="JWT" detail={expired ? 'expired' : tokens.length} startsClosed>
      {tokens.map(({ place, jwt }) => (
        <JwtCard key={jwt.token} jwt={jwt} title={place} sentAt={sentAt} />
      ))}
    </Fold>
  );
}

const allFields = (head: RequestHead | ResponseHead) => fieldsOf([...(head.pseudo ?? []), ...head.headers]);

export function RequestSections({ exchange }: { exchange: Exchange }): ReactNode {
  const { request } = exchange;
  const at = request.target.indexOf('?');
  const query = at < 0 ? [] : formFields(readable(request.target.slice(at + 1)));
  return (
    <>
      <PairsFold id="query" title="Query" pairs={query} />
      <PairsFold id="request.headers" title="Headers" pairs={allFields(request)} />
      <PairsFold id="request.cookies" title="Cookies" pairs={cookiesSent(request.headers)} />
      <PairsFold id="trailers" title="Trailers" pairs={fieldsOf(exchange.requestTrailers)} />
      <Tokens places={[...request.headers, ...query]} sentAt={exchange.startedAt} />
    </>
  );
}

export function ResponseSections({ exchange, response }: { exchange: Exchange; response: ResponseHead }): ReactNode {
  const interim = (exchange.interim ?? []).flatMap((head) =>
    fieldsOf([[String(head.status), head.reason], ...head.headers]),
  );
  return (
    <>
      <PairsFold id="interim" title="Interim replies" pairs={interim} />
      <PairsFold id="response.headers" title="Headers" pairs={allFields(response)} />
      <PairsFold id="response.cookies" title="Cookies" pairs={cookiesSet(response.headers)} />
      <PairsFold id="trailers" title="Trailers" pairs={fieldsOf(exchange.responseTrailers)} />
      <Tokens places={response.headers} sentAt={exchange.startedAt} />
    </>
  );
}

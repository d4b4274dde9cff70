import { gzipSync } from 'node:zlib';
import type { ResourceType } from '../../../../src-shared/filter/resource-type.ts';
import { type Exchange, headerTokens, headerValue } from '../../../../src-shared/model/index.ts';
import { formatBytes, formatCount } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Advice, familyOf, fixFor } from './advice.ts';
import { type Detector, receiving } from './detector.ts';

const TEXT = new Set<ResourceType>(['json', 'xml', 'html', 'css', 'js', 'text']);
const MIN_BYTES = 10 * 1024;
/** Base64 of random bytes shrinks by a quarter, and is not worth the work. */
const MIN_SAVING = 0.3;
/** Compressing takes this many times longer than reading. */
const GZIP_WEIGHT = 4;

const ASK_FOR_IT: Advice = {
  dart: { text: 'dart:io asks for gzip and unpacks it by itself, so look for code that replaces Accept-Encoding.' },
  okhttp: { text: 'OkHttp asks for gzip and unpacks it by itself, unless your code sets Accept-Encoding.' },
  urlsession: { text: 'URLSession asks for compression by itself, unless your code sets Accept-Encoding.' },
  curl: { text: 'Add --compressed, and check that the server compresses this type.' },
  other: { text: 'Send "Accept-Encoding: gzip", and check that the server compresses this type.' },
};

const COMPRESS_IT = { text: 'Turn on gzip or Brotli for these media types at the server or its CDN.' };

/** Internet Explorer and the old Edge export a body unpacked and drop its `Content-Encoding`. */
function mayHaveBeenPacked({ source, request, response }: Exchange, length: number): boolean {
  if (source !== 'import') return false;
  const stated = headerValue(response?.headers ?? [], 'content-length');
  if (stated !== undefined) return Number(stated) !== length;
  return /\b(Trident|Edge)\//.test(headerValue(request.headers, 'user-agent') ?? '');
}

/** A browser always asks, though its files do not always list the header. */
function askedForIt({ source, request }: Exchange, { userAgent }: Caller): boolean {
  if (source === 'import' && familyOf(userAgent) === 'browser') return true;
  return headerTokens(request.headers, 'accept-encoding').some((coding) => /^(gzip|br|zstd|deflate)\b/.test(coding));
}

export const uncompressedBody: Detector = ({ details }) => {
  const suspects: [id: number, Caller][] = [];
  return {
    see({ summary: { id, size, status, state, type, mime, encoding }, caller }) {
      if (size < MIN_BYTES || status !== 200 || state !== 'done' || (encoding && encoding !== 'identity')) return;
      const isText = mime === 'image/svg+xml' || (mime && TEXT.has(type));
      if (isText && suspects.length <= MAX_SUSPECTS) suspects.push([id, caller]);
    },
    *finish() {
      const cases = new Map<Caller, { cost: Cost; plain: number; asked: number }>();
      for (const [id, caller] of suspects) {
        const exchange = details.exchange(id);
        const pieces = exchange && details.body(exchange, 'response', GZIP_WEIGHT);
        const plain = Buffer.concat([...(pieces ?? [])]);
        if (!exchange || plain.length < MIN_BYTES || mayHaveBeenPacked(exchange, plain.length)) continue;
        const saving = plain.length - gzipSync(plain).length;
        const share = saving / plain.length;
        if (share < MIN_SAVING) continue;
        const found = ensure(cases, caller, () => ({ cost: new Cost(), plain: 0, asked: 0 }));
        const [start, length] = receiving(exchange);
        found.cost.add(id, start, length * share, saving);
        found.plain += plain.length;
        found.asked += Number(askedForIt(exchange, caller));
      }
      for (const [caller, { cost, plain, asked }] of cases) {
        const serverAtFault = asked * 2 >= cost.count;
        const cause = serverAtFault ? 'The client asked for compression.' : 'The client did not ask for compression.';
        yield {
          caller,
          cost,
          summary: `${formatCount(cost.count, 'response')} carried ${formatBytes(plain)} of plain text, which gzip makes ${formatBytes(plain - cost.bytes)}: ${Math.floor((100 * cost.bytes) / plain)}% less. ${cause}`,
          costOf: 'of download, in proportion to the saving',
          fix: serverAtFault ? COMPRESS_IT : fixFor(ASK_FOR_IT, caller.userAgent),
        };
      }
    },
  };
};

import { headerValue } from '../../../../src-shared/model/index.ts';
import { formatBytes } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import { countWere, type Detector, pathOf, receiving } from './detector.ts';
import { type ImageHeader, readImageHeader } from './image-header.ts';

const KB = 1024;
const MIN_BYTES = 200 * KB;
/** Too much for a screen, whatever the picture. */
const ALWAYS_HEAVY = 2048 * KB;
/** A good photograph takes about a quarter of a byte for each pixel. */
const MAX_BYTES_PER_PIXEL = 1.25;
const SCREEN_4K = 3840 * 2160;
/** A JPEG's size comes after its thumbnail and colour profile. */
const HEADER_BYTES = 128 * KB;

const SERVE_SMALLER = 'Serve pictures at the size that they are shown, and photographs as WebP, AVIF or JPEG.';

const ADVICE: Advice = {
  dart: { text: `${SERVE_SMALLER} cacheWidth saves memory, but the whole file is still downloaded.` },
  okhttp: { text: `${SERVE_SMALLER} Coil and Glide scale a picture only after downloading all of it.` },
  browser: { text: `${SERVE_SMALLER} Let the browser choose with srcset.` },
  other: { text: SERVE_SMALLER },
};

function isHeavy(size: number, header: ImageHeader | undefined): boolean {
  if (size >= ALWAYS_HEAVY) return true;
  const pixels = header ? header.width * header.height : 0;
  return pixels > 0 && (size > pixels * MAX_BYTES_PER_PIXEL || (pixels > SCREEN_4K && size >= ALWAYS_HEAVY / 2));
}

export const heavyImage: Detector = ({ details }) => {
  const suspects: [id: number, size: number, Caller][] = [];
  return {
    see({ summary: { id, size, type, mime, status, state }, caller }) {
      if (size < MIN_BYTES || type !== 'image' || !mime?.startsWith('image/') || mime === 'image/svg+xml') return;
      if (status === 200 && state === 'done' && suspects.length <= MAX_SUSPECTS) suspects.push([id, size, caller]);
    },
    *finish() {
      const cases = new Map<Caller, { cost: Cost; largest: string }>();
      for (const [id, size, caller] of suspects.sort((a, b) => b[1] - a[1])) {
        const exchange = details.exchange(id);
        const disposition = headerValue(exchange?.response?.headers ?? [], 'content-disposition') ?? '';
        // A download is meant to be the original.
        if (!exchange || /^attachment/i.test(disposition)) continue;
        const header = readImageHeader(details.start(exchange, 'response', HEADER_BYTES));
        if (!isHeavy(size, header)) continue;
        const kind = header ? `, a ${header.width} × ${header.height} ${header.format}` : '';
        const largest = `${pathOf(exchange.url)}${kind} of ${formatBytes(size)}`;
        ensure(cases, caller, () => ({ cost: new Cost(), largest })).cost.add(id, ...receiving(exchange), size);
      }
      for (const [caller, { cost, largest }] of cases) {
        const which = cost.count > 1 ? `, at ${formatBytes(cost.bytes)} in all. The largest is` : ':';
        yield {
          caller,
          cost,
          summary: `${countWere(cost.count, 'image')} far larger than a screen needs${which} ${largest}.`,
          costOf: 'downloading them',
          fix: fixFor(ADVICE, caller.userAgent),
        };
      }
    },
  };
};

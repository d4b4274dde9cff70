import { crc32, deflateSync } from 'node:zlib';

type Color = readonly [red: number, green: number, blue: number];

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  const framed = Buffer.alloc(body.length + 8);
  framed.writeUInt32BE(data.length);
  body.copy(framed, 4);
  framed.writeUInt32BE(crc32(body), body.length + 4);
  return framed;
}

function png(width: number, height: number, paint: (x: number, y: number) => Color): Buffer {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const stride = 1 + width * 3;
  const pixels = Buffer.alloc(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) pixels.set(paint(x, y), y * stride + 1 + x * 3);
  }
  const signature = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
  return Buffer.concat([
    signature,
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

function mix(from: Color, to: Color, share: number): Color {
  const part = (i: 0 | 1 | 2) => from[i] + (to[i] - from[i]) * Math.max(0, Math.min(1, share));
  return [part(0), part(1), part(2)];
}

/** A cup of coffee on its saucer, seen from above. */
export function cupPicture(table: Color, width = 480, height = 320): Buffer {
  const rings: [radius: number, color: Color][] = [
    [0.4, [240, 236, 228]],
    [0.29, [214, 208, 197]],
    [0.28, [255, 255, 255]],
    [0.24, [196, 142, 86]],
    [0.21, [92, 54, 32]],
  ];
  return png(width, height, (x, y) => {
    const [across, down] = [x - width / 2, y - height / 2];
    const ground = mix(table, [20, 24, 32], (0.35 * y) / height);
    const isHandle = Math.abs(down) < height * 0.035 && across > height * 0.26 && across < height * 0.38;
    const distance = Math.hypot(across, down);
    return isHandle
      ? [255, 255, 255]
      : rings.reduce((under, [radius, color]) => mix(under, color, radius * height - distance), ground);
  });
}

export const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" width="160" height="160" viewBox="0 0 40 40"><rect width="40" height="40" rx="9" fill="#5c3620"/><path d="M10 15h16v8a8 8 0 0 1-16 0z" fill="#fff"/><path d="M26 17h2a3 3 0 0 1 0 7h-3M15 8v4M21 8v4" fill="none" stroke="#fff" stroke-width="2" stroke-linecap="round"/></svg>';

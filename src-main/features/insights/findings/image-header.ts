export interface ImageHeader {
  format: 'PNG' | 'JPEG' | 'WebP' | 'BMP';
  width: number;
  height: number;
}

const text = (bytes: Buffer, from: number, to: number): string => bytes.toString('latin1', from, to);

function png(bytes: Buffer): ImageHeader | undefined {
  if (text(bytes, 12, 16) !== 'IHDR' || bytes.includes('acTL')) return undefined;
  return { format: 'PNG', width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) };
}

function jpeg(bytes: Buffer): ImageHeader | undefined {
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    // The frame headers of baseline, extended and progressive pictures.
    if ([0xc0, 0xc1, 0xc2].includes(bytes.readUInt8(at + 1)))
      return { format: 'JPEG', width: bytes.readUInt16BE(at + 7), height: bytes.readUInt16BE(at + 5) };
  }
  return undefined;
}

/** RFC 9649, sections 2.5 to 2.7. */
function webp(bytes: Buffer): ImageHeader | undefined {
  const format = 'WebP';
  const chunk = text(bytes, 12, 16);
  if (chunk === 'VP8 ')
    return { format, width: bytes.readUInt16LE(26) & 0x3fff, height: bytes.readUInt16LE(28) & 0x3fff };
  if (chunk === 'VP8L') {
    const bits = bytes.readUInt32LE(21);
    return { format, width: (bits & 0x3fff) + 1, height: ((bits >>> 14) & 0x3fff) + 1 };
  }
  if (chunk !== 'VP8X' || bytes.readUInt8(20) & 2) return undefined;
  return { format, width: bytes.readUIntLE(24, 3) + 1, height: bytes.readUIntLE(27, 3) + 1 };
}

/** The format and size of a still picture, from its first bytes. Nothing for an animation or another format. */
export function readImageHeader(bytes: Buffer): ImageHeader | undefined {
  if (bytes.length < 30) return undefined;
  if (text(bytes, 0, 4) === '\x89PNG') return png(bytes);
  if (text(bytes, 0, 2) === '\xff\xd8') return jpeg(bytes);
  if (text(bytes, 0, 4) === 'RIFF' && text(bytes, 8, 12) === 'WEBP') return webp(bytes);
  if (text(bytes, 0, 2) !== 'BM' || bytes.readUInt32LE(14) < 40) return undefined;
  return { format: 'BMP', width: bytes.readUInt32LE(18), height: Math.abs(bytes.readInt32LE(22)) };
}

import { type FileHandle, open, realpath, stat } from 'node:fs/promises';
import { extname, isAbsolute, join, relative, sep } from 'node:path';
import { lookup } from 'mrmime';
import { type Header, headerValue, type RequestHead } from '../../../src-shared/model/index.ts';
import { fileError } from '../../base/files/file-error.ts';
import { responseHead } from '../../exchange/answer.ts';
import { bodyFrom } from '../../exchange/body-streams.ts';
import type { Response } from '../../exchange/request.ts';

/** The file that a URL's path names in a folder. Links are resolved first, so neither they nor `..` lead outside. */
export async function fileInside(folder: string, urlPath: string): Promise<string | undefined> {
  try {
    const segments = decodeURIComponent(urlPath).split(/[/\\]/);
    if (segments.includes('..')) return undefined;
    const root = await realpath(folder);
    let file = await realpath(join(root, ...segments));
    if ((await stat(file)).isDirectory()) file = await realpath(join(file, 'index.html'));
    const way = relative(root, file);
    const inside = !isAbsolute(way) && way.split(sep)[0] !== '..';
    return inside && (await stat(file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** The one range that is asked for (RFC 9110 section 14.1.2), which media players depend on. */
function rangeOf({ method, headers }: RequestHead, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(headerValue(headers, 'range') ?? '') ?? [];
  if (method !== 'GET' || (!first && !last) || headerValue(headers, 'if-range') !== undefined) return undefined;
  if (!first) return [Math.max(0, size - Number(last)), size - 1];
  return last && Number(last) < Number(first) ? undefined : [Number(first), Math.min(Number(last || size), size - 1)];
}

async function openFile(path: string): Promise<{ file: FileHandle; size: number }> {
  try {
    // Opening a pipe would wait for a writer.
    if (!(await stat(path)).isFile()) throw new Error('it is not an ordinary file');
    const file = await open(path);
    return { file, size: (await file.stat()).size };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export async function fileResponse(path: string, asked: RequestHead): Promise<Response> {
  const { file, size } = await openFile(path);
  const range = rangeOf(asked, size);
  const [start, end] = range ?? [0, size - 1];
  const length = Math.max(0, end - start + 1);
  const type = lookup(extname(path)) ?? 'application/octet-stream';
  const headers: Header[] = [
    ['Content-Type', type.startsWith('text/') ? `${type}; charset=utf-8` : type],
    ['Content-Length', String(length)],
    ['Accept-Ranges', 'bytes'],
    ['Cache-Control', 'no-store'],
  ];
  if (range) headers.push(['Content-Range', `bytes ${length ? `${start}-${end}` : '*'}/${size}`]);
  const head = responseHead(range ? (length ? 206 : 416) : 200, headers);
  if (length > 0 && asked.method !== 'HEAD') return { head, body: bodyFrom(file.createReadStream({ start, end })) };
  await file.close();
  return { head };
}

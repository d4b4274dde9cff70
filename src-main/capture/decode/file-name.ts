import { unescape as percentDecode } from 'node:querystring';
import type { BodyKind } from '../../../src-shared/api/details.ts';
import { type Header, readable } from '../../../src-shared/model/index.ts';
import { avoidDeviceName } from '../../base/files/device-names.ts';
import { parameterOf } from './multipart.ts';

const EXTENSIONS: Partial<Record<BodyKind, string>> = {
  json: 'json',
  xml: 'xml',
  html: 'html',
  svg: 'svg',
  css: 'css',
  javascript: 'js',
  form: 'txt',
  text: 'txt',
};

/** A name that is safe on every platform, from the sender's suggestion or else from the URL. */
export function fileNameOf(
  body: { headers: readonly Header[]; target: string; kind: BodyKind },
  mediaType: string,
): string {
  const suggested =
    parameterOf(body.headers, 'content-disposition', 'filename') ??
    percentDecode(readable(body.target.split('?', 1)[0] ?? ''));
  const last = suggested.split(/[\\/]/).findLast(Boolean) ?? '';
  const safe = last.slice(-100).replace(/[\p{C}<>:"|?*]/gu, '_');
  const name = avoidDeviceName(safe.replace(/^[. ]+|[. ]+$/g, '') || 'body');
  if (/\.\w{1,8}$/.test(name)) return name;
  return `${name}.${EXTENSIONS[body.kind] ?? /^\w+\/(png|jpeg|gif|webp|avif|pdf|zip)$/.exec(mediaType)?.[1] ?? 'bin'}`;
}

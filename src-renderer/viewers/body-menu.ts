import { Download, Languages } from 'lucide-react';
import type { BodyRef, BodySummary } from '../../src-shared/api/details.ts';
import { formatBytes } from '../../src-shared/quantities.ts';
import { engine } from '../engine/engine.ts';
import { isDesktop, saveFile } from '../engine/files.ts';
import { toast } from '../ui/index.ts';
import type { MenuItem } from '../ui/menu.tsx';

const CHARSETS = [
  'utf-8',
  'utf-16le',
  'utf-16be',
  'iso-8859-1',
  'iso-8859-2',
  'iso-8859-15',
  'windows-1250',
  'windows-1251',
  'windows-1252',
  'windows-1256',
  'koi8-r',
  'shift_jis',
  'euc-jp',
  'euc-kr',
  'gb18030',
  'big5',
];

const SOURCES = {
  bom: 'from the byte-order mark',
  header: 'from the header',
  document: 'from the document',
  guess: 'guessed',
  override: 'chosen',
};

export async function saveBody(body: BodyRef, fileName: string, encoded = false): Promise<void> {
  const saved = await saveFile(fileName, (path) => engine.call('details.save', { body, path, encoded }));
  if (saved && isDesktop) toast(`Saved ${formatBytes(saved.size)}`, { tone: 'success' });
}

/** The items of a body's overflow menu. */
export function bodyMenu(body: BodyRef, summary: BodySummary, setCharset: (charset?: string) => void): MenuItem[] {
  const { charset, codings, fileName } = summary;
  const choices: MenuItem[] = [
    { title: 'Detect', checked: !body.charset, run: () => setCharset() },
    'separator',
    ...CHARSETS.map((name) => ({ title: name, checked: name === body.charset, run: () => setCharset(name) })),
  ];
  const title = charset ? `Charset: ${charset.charset}, ${SOURCES[charset.source]}` : 'Read as text in';
  const items: MenuItem[] = [{ title, icon: Languages, items: choices }];
  if (codings.length > 0) {
    const run = () => saveBody(body, [fileName, ...codings].join('.').replace(/\.gzip$/, '.gz'), true);
    items.push({ title: `Save still encoded (${codings.join(', ')})…`, icon: Download, run });
  }
  return items;
}

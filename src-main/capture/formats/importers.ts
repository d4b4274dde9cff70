import { charlesArchiveImporter } from './charles/archive.ts';
import { charlesJsonImporter } from './charles/json.ts';
import { charlesXmlImporter } from './charles/xml.ts';
import { collectionImporter } from './collections/entries.ts';
import { fiddlerImporter } from './fiddler/importer.ts';
import { harImporter } from './har/importer.ts';
import type { ArchiveImporter, BinaryImporter, TextImporter } from './importer.ts';
import { mitmproxyImporter } from './mitmproxy/importer.ts';

/** In each list, the first that recognises a file reads it. */
export const TEXT_IMPORTERS: TextImporter[] = [
  charlesJsonImporter,
  charlesXmlImporter,
  collectionImporter,
  harImporter,
];
export const BINARY_IMPORTERS: BinaryImporter[] = [mitmproxyImporter];
export const ARCHIVE_IMPORTERS: ArchiveImporter[] = [fiddlerImporter, charlesArchiveImporter];

/** Formats that cannot be read, by how they start as Latin-1, each with the way round it. */
export const UNREADABLE: [RegExp, string][] = [
  [
    /^\xac\xed/,
    'it is a Charles session in the binary .chls format, which only Charles can read. Open it in Charles, choose ' +
      'File › Export Session, and save it as a JSON Session File (.chlsj) or an HTTP Archive (.har)',
  ],
  [
    /^(\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n)/,
    'it is a packet capture. Tapline reads HTTP that a browser or a proxy recorded, such as a HAR',
  ],
  [/^\s*$/, 'it is empty'],
];

import type { ByteString, RequestHead, ResponseHead } from '../../../../src-shared/model/index.ts';

type Head = RequestHead | ResponseHead;

/** The numbers of these layouts are stored in files: add to the end. */
function firstLines(head: Head): string[] {
  if ('status' in head) return [`${head.version} ${head.status} ${head.reason}`, `${head.version} ${head.status}`];
  const { method, scheme, authority, target, version } = head;
  return [target, `${scheme}://${authority}${target}`, authority].map((form) => `${method} ${form} ${version}`);
}

const afterFirstLine = ({ headers }: Head): string =>
  `\r\n${headers.map(([name, value]) => `${name}: ${value}\r\n`).join('')}\r\n`;

/** A raw head as the number of its layout where its fields give it back exactly, and otherwise whole. */
export function packRaw(head: Head): ByteString | number | undefined {
  if (head.raw === undefined) return undefined;
  const rest = afterFirstLine(head);
  const layout = firstLines(head).findIndex((line) => line + rest === head.raw);
  return layout < 0 ? head.raw : layout;
}

export function withRaw<Whole extends Head>(head: Whole, packed: ByteString | number | undefined): Whole {
  if (typeof packed !== 'number') return { ...head, raw: packed };
  const line = firstLines(head)[packed];
  return { ...head, raw: line && line + afterFirstLine(head) };
}

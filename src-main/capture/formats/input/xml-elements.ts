import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { UserError } from '../../../../src-shared/user-error.ts';
import { entryTooLarge, MAX_ENTRY_BYTES } from './limits.ts';

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

export const childOf = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
  parent?.children.find((child) => child.name === name);

/**
 * The elements of one name, each whole, from UTF-8 XML of any length. saxes reads no DTD and knows only XML's own
 * five entities, so nothing is fetched or expanded. It goes on after a fault, which `onFault` is told of.
 */
export async function* xmlElements(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  name: string,
  onFault: (fault: string) => void,
): AsyncGenerator<XmlElement> {
  const parser = new SaxesParser();
  const decoder = new StringDecoder();
  const open: XmlElement[] = [];
  const done: XmlElement[] = [];
  let depth = 0;
  let held = 0;
  let faults = 0;
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('opentag', (tag) => {
    depth++;
    if (open.length === 0 && tag.name !== name) return;
    const element: XmlElement = { name: tag.name, attributes: tag.attributes, text: '', children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => {
    depth--;
    const element = open.pop();
    if (element && open.length === 0) done.push(element);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', ({ message }) => {
    // Charles writes the control characters of a body as they are.
    if (!/disallowed character\.|XML declaration must be at the start/.test(message) && ++faults === 1)
      onFault(message);
  });
  for await (const chunk of chunks) {
    parser.write(decoder.write(chunk));
    held = done.length > 0 ? 0 : held + chunk.length;
    if (held > MAX_ENTRY_BYTES) throw entryTooLarge();
    yield* done.splice(0);
  }
  if (depth > 0) throw new UserError('it is cut short, or a tag is not closed', 'damaged');
}

import type { ReactNode } from 'react';
import { literalRegex } from '../../src-shared/filter/text-match.ts';
import styles from './rows.module.css';

/** Text with each match of `search` marked, in any letter case. */
export function Marked({ text, search }: { text: string; search: string }): ReactNode {
  if (!search) return text;
  const pieces = text.split(new RegExp(`(${literalRegex(search, 'i').source})`, 'i'));
  // biome-ignore lint/suspicious/noArrayIndexKey: a piece has only its position.
  return pieces.map((piece, index) => (index % 2 === 1 ? <mark key={index}>{piece}</mark> : piece));
}

const TOKEN = /("(?:[^"\\]|\\.)*"?)(\s*:)?|(-?\d[\d.eE+-]*)|\b(true|false|null)\b/g;

/** One line of JSON in the editor's colours. */
export function JsonLine({ text, search }: { text: string; search: string }): ReactNode {
  if (search && literalRegex(search, 'i').test(text)) return <Marked text={text} search={search} />;
  const pieces: ReactNode[] = [];
  let done = 0;
  for (const { 0: whole, 1: string, 2: colon, 3: number, index } of text.matchAll(TOKEN)) {
    const token = string ?? whole;
    const className = colon ? styles.key : string ? styles.string : number ? styles.number : styles.literal;
    pieces.push(
      text.slice(done, index),
      <span key={index} className={className}>
        {token}
      </span>,
    );
    done = index + token.length;
  }
  return [...pieces, text.slice(done)];
}

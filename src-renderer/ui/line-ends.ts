export const LINE_END = /\r\n?|\n/g;

/** The one stretch in which two texts differ: it starts at `from`, and is followed by `tail` equal characters. */
export function changedStretch(a: string, b: string): { from: number; tail: number } {
  const shorter = Math.min(a.length, b.length);
  let from = 0;
  while (from < shorter && a[from] === b[from]) from++;
  let tail = 0;
  while (tail < shorter - from && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return { from, tail };
}

/** Where an offset into text whose line ends are one character each lies in the original. */
function originalOffset(original: string, offset: number): number {
  let at = 0;
  for (let left = offset; left > 0; left--) at += original.startsWith('\r\n', at) ? 2 : 1;
  return at;
}

interface TextBoxProps {
  value: string;
  onChange(event: { target: { value: string } }): void;
}

/**
 * Props for a native text box that keep the line ends of its value. Left alone, an `input` drops them and a `textarea`
 * turns them into LF. An `input` shows each as ↵, and a new line gets the same end as the first.
 */
export function keepingLineEnds(
  text: string,
  onChange: (text: string) => void,
  box: 'input' | 'textarea',
): TextBoxProps {
  const mark = box === 'input' ? '↵' : '\n';
  const value = text.replace(LINE_END, mark);
  return {
    value,
    onChange({ target: { value: edited } }) {
      if (value === text) return onChange(edited);
      const { from, tail } = changedStretch(value, edited);
      const inserted = edited.slice(from, edited.length - tail).replaceAll(mark, text.match(LINE_END)?.[0] ?? mark);
      onChange(
        text.slice(0, originalOffset(text, from)) + inserted + text.slice(originalOffset(text, value.length - tail)),
      );
    },
  };
}

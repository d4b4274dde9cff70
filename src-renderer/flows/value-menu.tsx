import { Copy, Route } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { useTraffic } from '../traffic/store.ts';
import { ContextMenu, copyText } from '../ui/index.ts';
import { startTrace } from './store.ts';
import { valueAt } from './value-at.ts';

/** The elements whose text is one line or one field, however it is split up for colours. */
const LINE = '.cm-line, td, dd, p, div';

/** What was right-clicked in the details: the selected text, or the value under the pointer. */
function clickedValue({ target, clientX, clientY }: MouseEvent): string | undefined {
  if (
    !(target instanceof Element) ||
    !target.closest('[aria-label="Details"]') ||
    target.closest('input, textarea, button')
  )
    return undefined;
  const selection = getSelection();
  const selected = selection?.containsNode(target, true) ? selection.toString().trim() : '';
  const [caret, line] = [document.caretRangeFromPoint(clientX, clientY), target.closest(LINE)];
  if (!caret || !line?.contains(caret.startContainer)) return selected;
  const text = caret.startContainer.parentElement?.closest('.cm-line') ?? caret.startContainer;
  caret.setStart(text, 0);
  const pointed = valueAt(text.textContent ?? '', caret.toString().length);
  // On macOS a right click selects the word under it, which is only a piece of a token.
  return selected && !(/^\w+$/.test(selected) && pointed?.includes(selected)) ? selected : pointed;
}

/** The menu for any value in an exchange's details. */
export function ValueMenu(): ReactNode {
  const [open, setOpen] = useState<{ value: string; x: number; y: number; capture: string }>();
  useEffect(() => {
    function onContextMenu(event: MouseEvent): void {
      const value = event.defaultPrevented ? undefined : clickedValue(event);
      if (!value || !(event.target instanceof Element)) return;
      event.preventDefault();
      const capture =
        event.target.closest<HTMLElement>('[data-capture]')?.dataset.capture ?? useTraffic.getState().capture;
      setOpen({ value, x: event.clientX, y: event.clientY, capture });
    }
    document.addEventListener('contextmenu', onContextMenu);
    return () => document.removeEventListener('contextmenu', onContextMenu);
  }, []);
  if (!open) return null;
  const { value, capture } = open;
  const shown = value.length > 28 ? `${value.slice(0, 27)}…` : value;
  const items = [
    { title: `Trace “${shown}”`, icon: Route, run: () => startTrace(capture, value) },
    { title: 'Copy', icon: Copy, run: () => copyText(value, 'the value') },
  ];
  return <ContextMenu label="Value" at={open} items={items} onClose={() => setOpen(undefined)} />;
}

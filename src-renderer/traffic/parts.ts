/** The element ids of the parts of the screen that commands send the keyboard to. */
export const PARTS = { list: 'traffic-list', filter: 'traffic-filter', search: 'traffic-search', hits: 'traffic-hits' };

export function focusPart(part: keyof typeof PARTS): void {
  const focus = () => {
    const element = document.getElementById(PARTS[part]);
    element?.focus();
    if (element instanceof HTMLInputElement) element.select();
    return element;
  };
  // The same command may have just asked for the part to be shown.
  if (!focus()) requestAnimationFrame(focus);
}

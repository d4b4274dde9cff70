const CONTROL =
  'button, a[href], summary, input[type=checkbox], input[type=radio], [role^=menuitem], [role=option], [role=tab]';
/** Controls that are meant to be clicked several times in a row: toggles, sorting, and any that asks for it. */
const REPEATABLE =
  '[data-repeatable], [aria-pressed], [aria-expanded], [aria-checked], input, summary, [role=columnheader] *';
const DOUBLE_CLICK_MS = 500;
const DOUBLE_TAP_MS = 300;
const DOUBLE_CLICK_PIXELS = 5;

/** The last mouse press that was let through. */
let press: { control?: Element; x: number; y: number; at: number } | undefined;
/** The control or key that the user last pressed. */
let lastGesture: unknown;
const inFlight = new Map<unknown, { variant: string }>();

function controlOf({ target }: Event): Element | undefined {
  if (!(target instanceof Element)) return undefined;
  return (target.closest(CONTROL) ?? target.closest('label')?.control?.closest(CONTROL)) || undefined;
}

function noteGesture(gesture: unknown): void {
  if (gesture !== lastGesture) inFlight.clear();
  lastGesture = gesture;
}

/**
 * Runs `work`, unless the promise that it last returned for this `key` and `variant` is still pending and the user has
 * done nothing else since. After any other click or key, the same button may well mean another target.
 */
export function unlessInFlight<T>(key: unknown, work: () => T, variant = ''): T | undefined {
  if (inFlight.get(key)?.variant === variant) return undefined;
  const result = work();
  if (result instanceof Promise) {
    const flight = { variant };
    inFlight.set(key, flight);
    // The promise that `finally` makes rejects too, so a failure that nobody handles is still reported.
    return result.finally(() => inFlight.get(key) === flight && inFlight.delete(key)) as T;
  }
  return result;
}

/** Whether a pointer event, which has no click count, is the second press of a double click. */
export function isSecondPress({ clientX, clientY, timeStamp }: MouseEvent): boolean {
  if (!press || timeStamp - press.at > DOUBLE_CLICK_MS) return false;
  return Math.hypot(clientX - press.x, clientY - press.y) <= DOUBLE_CLICK_PIXELS;
}

function swallow(event: Event): void {
  event.preventDefault();
  event.stopImmediatePropagation();
}

/** Whether the press under way began a gesture of its own. */
let isFirst = true;

function onMouseDown(event: MouseEvent): void {
  const control = controlOf(event);
  // The click count keeps rising while the user clicks steadily in one place, which is deliberate.
  isFirst = event.detail < 2 || (event.detail > 2 && !isSecondPress(event));
  if (isFirst) {
    press = { control, x: event.clientX, y: event.clientY, at: event.timeStamp };
    noteGesture(control ?? event.target);
  } else if (control !== press?.control) swallow(event);
}

function onClick(event: MouseEvent): void {
  // A disabled button hides the press from us, so the count is checked here as well.
  if (event.detail < 2 || (event.detail > 2 && isFirst)) return;
  const control = controlOf(event);
  if (control !== press?.control || control?.matches(REPEATABLE) === false) swallow(event);
}

/** When Enter last submitted a form or ran a shortcut. */
let submittedAt = Number.NEGATIVE_INFINITY;

function onKeyDown(event: KeyboardEvent): void {
  const { key, target, timeStamp: at } = event;
  const followsEnter = lastGesture === 'Enter';
  if (!['Control', 'Meta', 'Shift', 'Alt'].includes(key)) noteGesture(key);
  if (key !== 'Enter' || event.isComposing) return;
  const control = controlOf(event);
  const submits = !control && target instanceof HTMLInputElement && target.form !== null;
  // A held Enter would go on to press whatever gets the focus next, such as a confirmation's main button.
  if (event.repeat && (submits || control?.matches('[data-repeatable]') === false)) swallow(event);
  else if (submits || event.ctrlKey || event.metaKey) {
    // A quick server has answered by the second tap of a double tap, so nothing in flight would stop it.
    if (followsEnter && at - submittedAt < DOUBLE_TAP_MS) swallow(event);
    else submittedAt = at;
  }
}

/**
 * Makes a double click one click, for every control in the window. The second click is dropped, whether it lands on
 * the same control or on one that has just appeared or moved there. Toggles and `data-repeatable` controls take both.
 */
export function ignoreRepeatedInput(): void {
  addEventListener('mousedown', onMouseDown, true);
  addEventListener('click', onClick, true);
  addEventListener('keydown', onKeyDown, true);
  addEventListener('input', () => noteGesture(undefined), true);
}

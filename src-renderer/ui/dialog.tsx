import { X } from 'lucide-react';
import { Dialog as Radix } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { Button } from './button.tsx';
import styles from './overlays.module.css';
import { isSecondPress, unlessInFlight } from './repeats.ts';

interface DialogProps {
  title: string;
  description?: ReactNode;
  open?: boolean;
  onClose(): void;
  /** Makes the dialog a form, which Enter and a button with `type="submit"` send. */
  onSubmit?(): unknown;
  /** `full` fills the window, and its body neither pads nor scrolls. */
  size?: 'small' | 'medium' | 'large' | 'full';
  /** Buttons, the main one last. */
  footer?: ReactNode;
  children?: ReactNode;
}

export function Dialog({ open = true, ...props }: DialogProps): ReactNode {
  return open && <OpenDialog {...props} />;
}

/** Gives the focus back on closing, which Radix does only for a dialog that has a trigger. */
export function useReturnFocus(): (event: Event) => void {
  const [opener] = useState(document.activeElement);
  return (event) => {
    event.preventDefault();
    if (opener instanceof HTMLElement && document.activeElement === document.body) opener.focus();
  };
}

/** Waits out the timer in which Radix gives the focus back, so that the work can move it or open a dialog. */
export function afterClosing(work: () => void): void {
  setTimeout(() => setTimeout(work));
}

/** Keeps the second click of the double click that opened a dialog from closing it. */
export function stayOpenOnDoubleClick(event: CustomEvent<{ originalEvent: PointerEvent }>): void {
  if (isSecondPress(event.detail.originalEvent)) event.preventDefault();
}

function OpenDialog({ title, description, onClose, onSubmit, size = 'small', footer, children }: DialogProps) {
  const returnFocus = useReturnFocus();
  // A stray click beside the dialog must not throw away what was typed in it.
  const [edited, setEdited] = useState(false);
  const Frame = onSubmit ? 'form' : 'div';
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className={styles.scrim} />
        <Radix.Content
          className={styles.dialog}
          data-size={size}
          onCloseAutoFocus={returnFocus}
          onInput={() => setEdited(true)}
          onPointerDownOutside={(event) => (edited ? event.preventDefault() : stayOpenOnDoubleClick(event))}
          {...(!description && { 'aria-describedby': undefined })}
        >
          <Frame
            className="pane"
            onSubmit={(event) => {
              event.preventDefault();
              event.stopPropagation();
              if (onSubmit) unlessInFlight(event.currentTarget, onSubmit);
            }}
          >
            <div className={styles.heading}>
              <Radix.Title>{title}</Radix.Title>
              {description && <Radix.Description className="muted">{description}</Radix.Description>}
            </div>
            {children && <div className={styles.body}>{children}</div>}
            {footer && <div className={styles.footer}>{footer}</div>}
          </Frame>
          <Button variant="ghost" icon={X} aria-label="Close" className={styles.close} onClick={onClose} />
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

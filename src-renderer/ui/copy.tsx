import { Check, Copy } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { Button, IconButton } from './button.tsx';
import styles from './layout.module.css';
import { attempt, toast } from './toasts.tsx';

/** Copies, and says so in a toast: `copyText(url, 'URL')`. */
export async function copyText(text: string, what: string): Promise<void> {
  await navigator.clipboard.writeText(text);
  toast(`Copied ${what}`, { tone: 'success' });
}

interface CopyButtonProps {
  text: string | (() => string | Promise<string>);
  label?: string;
  /** Shows the label beside the icon. */
  showLabel?: boolean;
}

export function CopyButton({ text, label = 'Copy', showLabel }: CopyButtonProps): ReactNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!copied) return;
    const timer = setTimeout(() => setCopied(false), 1500);
    return () => clearTimeout(timer);
  }, [copied]);
  const copy = () =>
    attempt(async () => {
      await navigator.clipboard.writeText(typeof text === 'string' ? text : await text());
      setCopied(true);
    });
  const icon = copied ? Check : Copy;
  if (!showLabel) return <IconButton icon={icon} label={label} onClick={copy} />;
  return (
    <Button icon={icon} onClick={copy}>
      {label}
    </Button>
  );
}

/** A snippet to copy. `label` names it on the button: `Copy command`. */
export function CodeBlock({ code, label = 'code' }: { code: string; label?: string }): ReactNode {
  return (
    <div className={styles.code}>
      <pre>{code}</pre>
      <CopyButton text={code} label={`Copy ${label}`} />
    </div>
  );
}

import { ShieldCheck } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { EmptyState } from '../ui/index.ts';
import { inertHtml } from './inert-html.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

function HtmlPreview({ summary: { text }, label }: ViewerProps): ReactNode {
  const page = useMemo(() => text && inertHtml(text), [text]);
  if (page === undefined) return <EmptyState title="Too large to preview" description="Pages up to 2 MB are drawn." />;
  return (
    <>
      <iframe className={styles.frame} title={`${label}, previewed`} sandbox="" srcDoc={page} />
      <div className={styles.caption}>
        <ShieldCheck aria-hidden />
        No script runs, and nothing is loaded from the network.
      </div>
    </>
  );
}

export const htmlPreviewViewer: Viewer = {
  id: 'preview',
  title: () => 'Preview',
  applies: ({ kind }) => kind === 'html',
  Component: HtmlPreview,
};

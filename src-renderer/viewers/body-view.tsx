import { Download, Ellipsis, Search } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useContext, useMemo, useRef, useState } from 'react';
import { z } from 'zod';
import type { BodyRef, BodySummary } from '../../src-shared/api/details.ts';
import { formatBytes } from '../../src-shared/quantities.ts';
import { useRemembered } from '../app/remembered.ts';
import type { Finder } from '../editor/editor.tsx';
import {
  attempt,
  Banner,
  CopyButton,
  EmptyState,
  ErrorBoundary,
  IconButton,
  Menu,
  matchesShortcut,
  SegmentedControl,
} from '../ui/index.ts';
import { bodyMenu, saveBody } from './body-menu.ts';
import { CallStatus } from './call-status.tsx';
import { SearchText } from './search-text.ts';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer } from './viewer.ts';
import styles from './viewers.module.css';
import { VIEWERS } from './viewers.ts';

interface BodyViewProps {
  body: BodyRef;
  label: string;
  /** A change of this reads the body again. */
  revision?: string;
}

const CHOICES = z.record(z.string(), z.string());

function describe({ size, codings, charset, kind }: BodySummary): string {
  const unusual = kind !== 'multipart' && charset && charset.charset !== 'utf-8' && charset.charset;
  return [formatBytes(size), codings.length > 0 && `from ${codings.join(', ')}`, unusual].filter(Boolean).join(' · ');
}

/** The plain text, where a search's match is in the body and the usual viewer could not mark it. */
function viewerForMatch(viewers: Viewer[], usual: Viewer | undefined, { text }: BodySummary, searchText: string) {
  const survivesLayout = usual?.searchable && !/[,:;{}[\]()<>=]/.test(searchText);
  return searchText && !survivesLayout && (text?.includes(searchText) ?? true)
    ? viewers.find(({ id }) => id === 'source')
    : undefined;
}

/** A body in whichever viewer suits it. Give it a new `key` for each body. */
export function BodyView({ body: given, label, revision }: BodyViewProps): ReactNode {
  const [charset, setCharset] = useState<string>();
  const [wrap, setWrap] = useRemembered('details.wrap', true);
  const [chosen, setChosen] = useRemembered('details.viewers', {}, CHOICES);
  const [searchText, setSearchText] = useState(useContext(SearchText));
  const finder = useRef<Finder>(null);
  const opened = useLiveCall('details.body', { ...given, charset }, revision);
  const summary = opened.answer?.value;
  const viewers = useMemo(() => VIEWERS.filter((viewer) => summary && viewer.applies(summary)), [summary]);
  // Bodies that open in the same viewer share their choice, so that JSON stays a tree from row to row.
  const family = `${summary?.kind}/${viewers[0]?.id}`;
  const usual = viewers.find(({ id }) => id === chosen[family]) ?? viewers[0];
  const viewer = (summary && viewerForMatch(viewers, usual, summary, searchText)) ?? usual;
  if (!opened.answer || !summary || !viewer) return <CallStatus {...opened} />;

  const body = opened.answer.question;
  const findOnShortcut = (event: KeyboardEvent) => {
    if (event.defaultPrevented || !finder.current || !matchesShortcut(event, 'Mod+F')) return;
    event.preventDefault();
    finder.current.find();
  };
  const wrapping = { title: 'Wrap long lines', checked: wrap, run: () => setWrap(!wrap) };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it hears a shortcut for the controls inside it.
    <div className="pane" onKeyDown={findOnShortcut}>
      <div className={`${styles.bar} ${styles.main}`}>
        <SegmentedControl
          label={`View of ${label.toLowerCase()}`}
          value={viewer.id}
          onChange={(id) => {
            setSearchText('');
            setChosen({ ...chosen, [family]: id });
          }}
          options={viewers.map(({ id, title }) => ({ value: id, label: title(summary) }))}
        />
        <span className="grow truncate muted numeric">{describe(summary)}</span>
        {viewer.searchable && (
          <IconButton icon={Search} label="Find" shortcut="Mod+F" onClick={() => finder.current?.find()} />
        )}
        {summary.text !== undefined && <CopyButton text={summary.text} label="Copy body" />}
        <IconButton icon={Download} label="Save body…" onClick={() => attempt(saveBody(body, summary.fileName))} />
        <Menu items={[wrapping, ...bodyMenu(body, summary, setCharset)]} align="end">
          <IconButton icon={Ellipsis} label="Body options" />
        </Menu>
      </div>
      {summary.warning && (
        <Banner tone="warning" flush>
          {summary.warning}
        </Banner>
      )}
      {summary.size === 0 ? (
        <EmptyState title="Empty" />
      ) : (
        <ErrorBoundary name="This view" resetKey={viewer.id}>
          <viewer.Component body={body} summary={summary} label={label} wrap={wrap} finder={finder} Nested={BodyView} />
        </ErrorBoundary>
      )}
    </div>
  );
}

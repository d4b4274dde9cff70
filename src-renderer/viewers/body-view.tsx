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
import { JsonPathBox } from './json-path-box.tsx';
import { SearchText } from './search-text.ts';
import { useLiveCall } from './use-live-call.ts';
import { readsAsJson, type Viewer } from './viewer.ts';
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

/** The viewer that can mark a search's match, where the usual one could not. */
function viewerForMatch(
  viewers: Viewer[],
  usual: Viewer | undefined,
  { text, model }: BodySummary,
  searchText: string,
) {
  if (!searchText) return undefined;
  // The match is then only in decoded text: behind escapes, or spread over a stream's events.
  if (text !== undefined && !text.includes(searchText))
    return viewers.find(({ id }) => id === (model === 'response' ? 'model' : 'tree') || id === 'form');
  const survivesLayout = usual?.searchable && !/[,:;{}[\]()<>=]/.test(searchText);
  return survivesLayout ? undefined : viewers.find(({ id }) => id === 'source');
}

/** A body in whichever viewer suits it. Give it a new `key` for each body. */
export function BodyView({ body: given, label, revision }: BodyViewProps): ReactNode {
  const [charset, setCharset] = useState(given.charset);
  const [wrap, setWrap] = useRemembered('details.wrap', true);
  const [chosen, setChosen] = useRemembered('details.viewers', {}, CHOICES);
  const [searchText, setSearchText] = useState(useContext(SearchText));
  const finder = useRef<Finder>(null);
  const [path, setPath] = useState('');
  const opened = useLiveCall('details.body', { ...given, charset }, revision);
  const whole = opened.answer?.value;
  const viewers = useMemo(() => VIEWERS.filter((viewer) => whole && viewer.applies(whole)), [whole]);
  // Bodies that open in the same viewer share their choice, so that JSON stays a tree from row to row.
  const family = `${whole?.kind}/${viewers[0]?.id}`;
  const usual = viewers.find(({ id }) => id === chosen[family]) ?? viewers[0];
  const viewer = (whole && viewerForMatch(viewers, usual, whole, searchText)) ?? usual;
  const showsJson = Boolean(whole && viewer?.showsJson && readsAsJson(whole));
  const skip = !showsJson || path.trim() === '';
  const narrowed = useLiveCall('details.body', { ...given, charset, path }, whole?.revision, { skip });
  if (!opened.answer || !whole || !viewer) return <CallStatus {...opened} />;

  const { question: body, value: summary } = (!skip && narrowed.answer) || opened.answer;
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
          options={viewers.map(({ id, title }) => ({ value: id, label: title(whole) }))}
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
          <viewer.Component
            key={summary.matches === undefined ? '' : body.path}
            body={body}
            summary={summary}
            label={label}
            wrap={wrap}
            finder={finder}
            Nested={BodyView}
          />
        </ErrorBoundary>
      )}
      {showsJson && <JsonPathBox path={path} onChange={setPath} summary={summary} />}
    </div>
  );
}

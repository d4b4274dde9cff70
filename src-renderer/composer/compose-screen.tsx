import { type ReactNode, useEffect, useState } from 'react';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { looksLikeCommand } from '../../src-shared/curl/pasted.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { Split } from '../app/split.tsx';
import { onReconnect } from '../engine/connection.ts';
import { RulesBanner } from '../rules/traffic-notices.tsx';
import { Banner, Failed, Loading } from '../ui/index.ts';
import { AddressBar } from './address-bar.tsx';
import styles from './composer.module.css';
import { loadLibrary } from './library.ts';
import { pasteCommand } from './paste-dialog.tsx';
import { RequestPane } from './request/request-pane.tsx';
import { ResponsePane } from './response/response-pane.tsx';
import { loadSendings } from './sending.ts';
import { Sidebar } from './sidebar.tsx';
import { TabStrip } from './tab-strip.tsx';
import { currentId, loadTabs, useTabs } from './tab-sync.ts';
import { changeTab, tabIn } from './tabs.ts';
import { useDraftVariables, VariablesContext } from './variables/marks.tsx';
import { VariablesBar } from './variables/variables-bar.tsx';

const WIDE = matchMedia('(min-width: 1180px)');

function useWide(): boolean {
  const [wide, setWide] = useState(WIDE.matches);
  useEffect(() => {
    WIDE.onchange = ({ matches }) => setWide(matches);
  }, []);
  return wide;
}

/** A command is taken wherever it is pasted, except in a box that it could be meant for. */
function onPaste(event: ClipboardEvent): void {
  const text = event.clipboardData?.getData('text') ?? '';
  const box =
    event.target instanceof Element && event.target.closest('input, textarea, [contenteditable], [role=dialog]');
  if ((box && box.getAttribute('aria-label') !== 'URL') || !looksLikeCommand(text)) return;
  event.preventDefault();
  pasteCommand(text);
}

function Request({ tab }: { tab: ComposerTab }): ReactNode {
  const { id, notes = [] } = tab;
  const variables = useDraftVariables(tab);
  const replaced = useTabs((state) => state.replaced[id]);
  return (
    <VariablesContext value={variables}>
      <AddressBar tab={tab} />
      <VariablesBar tab={tab} />
      {notes.length > 0 && (
        <Banner flush tone="warning" onDismiss={() => changeTab(id, { notes: undefined })}>
          <strong>Not everything was carried over</strong>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long list scrolls. */}
          <ul className={styles.notes} tabIndex={0}>
            {notes.map((note) => (
              <li key={note}>{note}</li>
            ))}
          </ul>
        </Banner>
      )}
      <Split
        id="composer"
        label="request"
        direction={useWide() ? 'row' : 'column'}
        defaultSize={0.48}
        min={160}
        first={<RequestPane key={replaced} tab={tab} />}
        second={<ResponsePane id={id} original={tab.draft.original} />}
      />
    </VariablesContext>
  );
}

export function ComposeScreen(): ReactNode {
  const { tabs } = useTabs();
  const tab = tabIn(tabs, currentId.use());
  const [error, setError] = useState<string>();
  useEffect(() => {
    const load = () =>
      Promise.all([loadTabs(true).then(loadLibrary), loadSendings()]).catch((thrown) => setError(messageOf(thrown)));
    load();
    return onReconnect(load);
  }, []);
  useEffect(() => {
    addEventListener('paste', onPaste);
    return () => removeEventListener('paste', onPaste);
  }, []);
  if (!tab) return error ? <Failed message={error} /> : <Loading />;
  return (
    <>
      <h1 className="visually-hidden">Compose</h1>
      <Split
        id="composer.sidebar"
        label="history and saved requests"
        defaultSize={220}
        min={160}
        minRest={480}
        first={<Sidebar savedId={tab.savedId} />}
        second={
          <>
            <RulesBanner />
            <TabStrip tabs={tabs} current={tab} />
            <Request key={tab.id} tab={tab} />
          </>
        }
      />
    </>
  );
}

import { ChevronDown, Code, Ellipsis, Repeat, Save } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import type { ComposerTab, Sending } from '../../src-shared/api/composer.ts';
import { opensWebSocket } from '../../src-shared/draft/websocket.ts';
import { SNIPPET_FORMATS, SNIPPETS } from '../../src-shared/snippets/index.ts';
import { attempt, Button, IconButton, Menu, type MenuItem, reportFailure, Tooltip } from '../ui/index.ts';
import styles from './composer.module.css';
import { METHODS, toneOfMethod } from './method.tsx';
import { askToRepeat } from './repeat-dialog.tsx';
import { save, saveAs } from './save-dialog.tsx';
import { cancel, copyAs, send, subjectOf, useSendings } from './sending.ts';
import { changeDraft, openTab } from './tabs.ts';
import { MarkedUrl } from './variables/marks.tsx';

const ACTIONS = {
  Send: 'Send the request',
  Connect: 'Open the WebSocket',
  Cancel: 'Cancel the request',
  Stop: 'Stop the response, and keep what has come',
  Disconnect: 'Close the WebSocket',
};

function actionOf(draft: ComposerTab['draft'], sending: Sending | undefined): keyof typeof ACTIONS {
  if (!sending?.busy) return opensWebSocket(draft) ? 'Connect' : 'Send';
  if (sending.socket) return 'Disconnect';
  const { direction, total } = sending.transfer ?? {};
  return direction === 'download' && total === undefined ? 'Stop' : 'Cancel';
}

export function AddressBar({ tab }: { tab: ComposerTab }): ReactNode {
  const { id, draft } = tab;
  const { method, url } = draft;
  const busy = useSendings((sendings) => sendings[id]?.busy);
  const action = useSendings((sendings) => actionOf(draft, sendings[id]));
  const methodBox = useRef<HTMLInputElement>(null);
  const urlBox = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (urlBox.current?.value === '') urlBox.current.focus();
  }, []);

  const methods: MenuItem[] = [
    ...[...METHODS.keys()].map((title) => ({
      title,
      checked: title === method,
      run: () => changeDraft(id, { method: title }),
    })),
    'separator',
    { title: 'Type your own…', run: () => methodBox.current?.select() },
  ];
  const formats = SNIPPET_FORMATS.map((format) => ({
    title: SNIPPETS[format].title,
    run: () => copyAs(format, [subjectOf(draft)]),
  }));
  const more = [
    { title: 'Repeat…', icon: Repeat, run: () => askToRepeat({ subject: subjectOf(draft), method, url }) },
    { title: 'Duplicate', run: () => openTab({ draft }) },
    { title: 'Save as…', run: () => saveAs(tab) },
  ];
  return (
    <form
      className={styles.bar}
      onSubmit={(event) => {
        event.preventDefault();
        send(tab);
      }}
    >
      <div className={styles.address}>
        <input
          ref={methodBox}
          className={`mono ${styles.verb}`}
          aria-label="Method"
          data-tone={toneOfMethod(method)}
          style={{ width: `calc(${Math.min(Math.max(method.length, 4), 16)}ch + 12px)` }}
          spellCheck={false}
          value={method}
          onChange={({ target }) => changeDraft(id, { method: target.value })}
          onBlur={() => METHODS.has(method.toUpperCase()) && changeDraft(id, { method: method.toUpperCase() })}
        />
        <Menu items={methods}>
          <button type="button" aria-label="Choose a method">
            <ChevronDown aria-hidden />
          </button>
        </Menu>
        <MarkedUrl url={url}>
          <input
            ref={urlBox}
            className="mono"
            aria-label="URL"
            placeholder="Type a URL, or paste a curl command"
            spellCheck={false}
            autoComplete="off"
            value={url}
            onChange={({ target }) => changeDraft(id, { url: target.value })}
          />
        </MarkedUrl>
      </div>
      {/* One button for both, so that it keeps the focus. */}
      <Tooltip content={ACTIONS[action]} shortcut={busy ? 'Mod+.' : 'Mod+Enter'}>
        <Button
          type={busy ? 'button' : 'submit'}
          variant={busy ? 'default' : 'primary'}
          className={styles.send}
          onClick={busy ? () => attempt(cancel(tab)) : undefined}
        >
          {action}
        </Button>
      </Tooltip>
      <div className={styles.tools}>
        <IconButton icon={Save} label="Save" shortcut="Mod+S" onClick={() => save(tab).catch(reportFailure)} />
        <Menu items={[{ heading: 'Copy as' }, ...formats]} align="end">
          <IconButton icon={Code} label="Copy as" />
        </Menu>
        <Menu items={more} align="end">
          <IconButton icon={Ellipsis} label="More for this request" />
        </Menu>
      </div>
    </form>
  );
}

import { type ReactNode, useState } from 'react';
import { type Draft, isOn } from '../../../src-shared/draft/draft.ts';
import { headersAsText, headersFromText } from '../../../src-shared/draft/header-text.ts';
import { DEFAULT_SEND_SETTINGS } from '../../../src-shared/request-options.ts';
import { useSettings } from '../../app/engine-state.ts';
import { Editor } from '../../editor/editor.tsx';
import { Checkbox, PairTable } from '../../ui/index.ts';
import { useVariableMarks } from '../variables/marks.tsx';
import { MAX_ROWS } from './fields.tsx';
import styles from './request.module.css';
import type { SectionProps } from './section.ts';

const COMMON_NAMES = `Accept Accept-Encoding Accept-Language Authorization Cache-Control Connection Content-Encoding
  Content-Type Cookie Host Idempotency-Key If-Match If-Modified-Since If-None-Match Origin Range Referer
  Transfer-Encoding User-Agent X-API-Key X-Forwarded-For X-Request-ID`.split(/\s+/);

function RawHeaders({ draft, change }: SectionProps): ReactNode {
  // The text is the user's while they type: writing it back from the headers would move the caret.
  const [first] = useState(draft.headers);
  const [text, setText] = useState(() => headersAsText(first));
  return (
    <Editor
      label="Raw headers"
      extension={useVariableMarks()}
      language="http"
      placeholder="Name: value, one on each line. Start a line with // to switch it off."
      value={text}
      onChange={(typed) => {
        setText(typed);
        change({ headers: headersFromText(typed, first) });
      }}
    />
  );
}

/** The headers that the client adds where the request has none of that name. */
function useAdded({ headers, body, settings }: Draft): string[] {
  const { userAgent, decompress } = { ...DEFAULT_SEND_SETTINGS, ...useSettings('client').defaults, ...settings };
  const own = headers.filter(isOn).map(({ name }) => name.toLowerCase());
  const names = [
    userAgent && 'User-Agent',
    'Accept',
    decompress && 'Accept-Encoding',
    body.type !== 'none' && 'Content-Type',
  ];
  return names.flatMap((name) => (name && !own.includes(name.toLowerCase()) ? name : []));
}

export function HeadersSection({ draft, change, raw }: SectionProps & { raw: boolean }): ReactNode {
  const added = useAdded(draft);
  const { omitHeaders = [] } = draft.settings;
  const without = (name: string): string[] => omitHeaders.filter((one) => one.toLowerCase() !== name.toLowerCase());
  if (raw || draft.headers.length > MAX_ROWS) return <RawHeaders draft={draft} change={change} />;
  return (
    <div className={styles.sheet}>
      <PairTable
        toggles
        noun="Header"
        names={COMMON_NAMES}
        pairs={draft.headers}
        onChange={(headers) => change({ headers })}
      />
      {added.length > 0 && (
        <fieldset className={styles.added}>
          <legend className="muted">Also send</legend>
          {added.map((name) => (
            <Checkbox
              key={name}
              label={name}
              checked={without(name).length === omitHeaders.length}
              onChange={(on) =>
                change({ settings: { ...draft.settings, omitHeaders: on ? without(name) : [...omitHeaders, name] } })
              }
            />
          ))}
        </fieldset>
      )}
      <p className="muted">Host and Content-Length follow the URL and the body.</p>
    </div>
  );
}

import { type ReactNode, useRef } from 'react';
import type { ComposerTab } from '../../../src-shared/api/composer.ts';
import { isOn } from '../../../src-shared/draft/draft.ts';
import { queryOf, withQuery } from '../../../src-shared/draft/fields.ts';
import { useRemembered } from '../../app/remembered.ts';
import { Button, Tabs } from '../../ui/index.ts';
import { changeDraft } from '../tabs.ts';
import { useMarkedBoxes } from '../variables/marks.tsx';
import marks from '../variables/variables.module.css';
import { AUTH_TYPES, AuthSection } from './auth.tsx';
import { BodySection, KINDS, kindOf } from './body.tsx';
import { Fields } from './fields.tsx';
import { HeadersSection } from './headers.tsx';
import { type SectionProps, shownSection } from './section.ts';
import { SettingsSection } from './settings.tsx';

function QuerySection({ draft: { url, parked }, change, raw }: SectionProps & { raw: boolean }): ReactNode {
  return (
    <Fields
      noun="Parameter"
      label="Raw query"
      raw={raw}
      value={{ text: queryOf(url), parked }}
      onChange={(next) => change({ url: withQuery(url, next.text), parked: next.parked })}
    />
  );
}

export function RequestPane({ tab: { id, draft } }: { tab: ComposerTab }): ReactNode {
  const section = shownSection.use();
  const [raw, setRaw] = useRemembered('composer.raw', false);
  const pane = useRef<HTMLElement>(null);
  useMarkedBoxes(pane);
  const { url, headers, body, auth, settings } = draft;
  const props: SectionProps = { draft, change: (change) => changeDraft(id, change) };
  const hasTable = section === 'query' || section === 'headers' || (section === 'body' && body.type === 'form');
  const bodyName = body.type !== 'none' && KINDS.find(({ value }) => value === kindOf(draft))?.label;
  const authName =
    'username' in auth || 'token' in auth ? AUTH_TYPES.find(({ value }) => value === auth.type)?.label : '';
  const isRisky = settings.insecure || settings.proxy;
  return (
    <section ref={pane} className={`pane ${marks.boxes}`} aria-label="Request editor">
      <Tabs
        label="Parts of the request"
        value={section}
        onChange={shownSection.set}
        tabs={[
          {
            id: 'query',
            title: 'Query',
            badge: queryOf(url).split('&').filter(Boolean).length,
            content: <QuerySection {...props} raw={raw} />,
          },
          {
            id: 'headers',
            title: 'Headers',
            badge: headers.filter(isOn).length,
            content: <HeadersSection {...props} raw={raw} />,
          },
          { id: 'body', title: 'Body', badge: bodyName, content: <BodySection {...props} raw={raw} /> },
          { id: 'auth', title: 'Auth', badge: authName?.split(' ')[0], content: <AuthSection {...props} /> },
          {
            id: 'settings',
            title: 'Settings',
            badge: isRisky && (settings.insecure ? 'Insecure' : 'Proxy'),
            content: <SettingsSection {...props} />,
          },
        ]}
        actions={
          hasTable && (
            <Button variant="ghost" aria-pressed={raw} onClick={() => setRaw(!raw)}>
              Raw
            </Button>
          )
        }
      />
    </section>
  );
}

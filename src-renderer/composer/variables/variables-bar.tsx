import { type ReactNode, use } from 'react';
import type { ComposerTab } from '../../../src-shared/api/composer.ts';
import { nameIn } from '../../../src-shared/draft/placeholders.ts';
import { engine } from '../../engine/engine.ts';
import { Banner, Button, Menu, type MenuItem } from '../../ui/index.ts';
import { editCollectionText } from '../collections/text-dialog.tsx';
import { currentEnvironment } from '../library.ts';
import { changeDraft } from '../tabs.ts';
import { editEnvironment } from './environment-dialog.tsx';
import { hintOf, toneOf, VariablesContext } from './marks.tsx';
import styles from './variables.module.css';

/** The request's variables with their values, and what it would read from this computer. */
export function VariablesBar({ tab: { id, draft } }: { tab: ComposerTab }): ReactNode {
  const { variables, unpermitted } = use(VariablesContext);
  const { collection, literal = [] } = draft;
  const itemsFor = (name: string): MenuItem[] => [
    {
      title: 'Set in the environment…',
      disabled: /^\$|\.response\./.test(name),
      run: () => editEnvironment(currentEnvironment.get(), name),
    },
    ...(collection ? [{ title: 'Edit the collection…', run: () => editCollectionText(collection) }] : []),
    {
      title: 'Send the braces as text',
      run: () =>
        changeDraft(id, {
          literal: [...literal, ...variables.map((one) => one.placeholder).filter((one) => nameIn(one) === name)],
        }),
    },
  ];
  const allow = () => engine.call('collections.allow', { path: collection ?? '', resources: unpermitted });
  return (
    <>
      {variables.length > 0 && (
        <section className={styles.bar} aria-label="Variables">
          {[...new Map(variables.map((one) => [nameIn(one.placeholder), one]))].map(([name, variable]) => {
            const { placeholder, value } = variable;
            return (
              <Menu key={placeholder} items={itemsFor(name)}>
                <button type="button" className="mono" data-tone={toneOf(variable)} title={hintOf(variable)}>
                  <b className="truncate">{name}</b>
                  <span className="truncate">{value === undefined ? 'has no value' : value || 'is empty'}</span>
                </button>
              </Menu>
            );
          })}
        </section>
      )}
      {unpermitted.length > 0 && (
        <Banner flush tone="warning" actions={<Button onClick={allow}>Allow</Button>}>
          This request would read <code>{unpermitted.join(', ')}</code> on this computer, and may send that to the
          server.
        </Banner>
      )}
    </>
  );
}

import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { cx, ScreenHeader } from '../ui/index.ts';
import { WaitingBanner } from './approvals.tsx';
import styles from './devices.module.css';
import { CONNECTION_PAGES, GUIDES, type Page } from './pages.ts';
import { showDevicesPage, useChoices, useDevices, usePort } from './store.ts';
import { SystemChanges } from './system-changes.tsx';

export function DevicesScreen(): ReactNode {
  const chosen = useChoices(({ page }) => page);
  const progress = useDevices((state) => state?.progress);
  const port = usePort();
  const {
    id: shown,
    title,
    summary,
    Component,
  } = [...CONNECTION_PAGES, ...GUIDES].find(({ id }) => id === chosen) ?? CONNECTION_PAGES[0];
  const link = ({ id, title, icon: Icon }: Page, working?: boolean) => (
    <button key={id} type="button" aria-current={id === shown ? 'page' : undefined} onClick={() => showDevicesPage(id)}>
      <Icon aria-hidden />
      <span className="grow">{title}</span>
      {working && <CircleCheck className={styles.working} role="img" aria-label="(working)" />}
    </button>
  );
  return (
    <div className="pane">
      <ScreenHeader title="Devices" />
      <WaitingBanner />
      <SystemChanges />
      <div className={styles.screen}>
        <nav className={cx('side-menu', styles.pages)} aria-label="Ways to connect">
          {CONNECTION_PAGES.map((page) => link(page))}
          <h2>Guides</h2>
          {GUIDES.map((guide) => link(guide, progress?.[guide.id]?.includes('decrypted')))}
        </nav>
        {/* Every page holds the port somewhere in what it has fetched. */}
        <div key={`${shown} ${port}`} className={styles.scroller}>
          <div className={styles.page}>
            <header>
              <h2>{title}</h2>
              <p className="muted">{summary}</p>
            </header>
            <Component />
          </div>
        </div>
      </div>
    </div>
  );
}

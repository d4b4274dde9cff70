import { Download, Ellipsis, Plus, RotateCcw, Upload, Wand2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useShallow } from 'zustand/react/shallow';
import type { RulesState } from '../../src-shared/api/rules.ts';
import { type Action, isActive } from '../../src-shared/rules/index.ts';
import { Split } from '../app/split.tsx';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, EmptyState, IconButton, Loading, Menu, ScreenHeader, Switch } from '../ui/index.ts';
import { PauseEditor } from './breakpoints/pause-editor.tsx';
import { PauseQueue } from './breakpoints/pause-queue.tsx';
import { useDrafts } from './drafts.ts';
import { actionMenu, KINDS } from './forms/kinds.tsx';
import { blanketRule, exportRules, importRules, toggleBlanket } from './operations.ts';
import { RuleEditor } from './rule-editor.tsx';
import { RuleList } from './rule-list.tsx';
import styles from './rules.module.css';
import { startRule, useEditing, usePauses, useRules } from './store.ts';
import { VerificationNotice } from './verification-notice.tsx';

const begin = (action: Action) => startRule({ match: '', actions: [action] });

function Header({ rules, strict }: RulesState): ReactNode {
  const more = [
    { title: 'Import…', icon: Upload, run: importRules },
    { title: 'Export…', icon: Download, disabled: rules.length === 0, run: exportRules },
    { title: 'Reset hit counts', icon: RotateCcw, run: () => engine.call('rules.resetHits') },
  ];
  return (
    <ScreenHeader title="Rules" description="They apply in order, and the first that answers ends the search.">
      <span className={styles.switches}>
        {(['noCache', 'allowCors'] as const).map((type) => {
          const found = blanketRule(rules, type);
          const checked = found !== undefined && isActive(found.rule);
          return (
            <Switch
              key={type}
              label={KINDS[type].title}
              checked={checked}
              onChange={() => attempt(toggleBlanket(type))}
            />
          );
        })}
        <Switch
          label="Strict"
          checked={strict}
          onChange={(on) => attempt(engine.call('rules.setStrict', { strict: on }))}
        />
      </span>
      <Menu align="end" items={actionMenu(begin)}>
        <Button variant="primary" icon={Plus}>
          New rule
        </Button>
      </Menu>
      <Menu align="end" items={more}>
        <IconButton icon={Ellipsis} label="More" />
      </Menu>
    </ScreenHeader>
  );
}

function NoRules(): ReactNode {
  return (
    <EmptyState
      icon={Wand2}
      title="No rules yet"
      description="Mock, rewrite, pause, slow or break the traffic that a filter matches. Start here, or right-click any exchange."
    >
      <div className="inline">
        {(['respond', 'mapRemote', 'breakpoint', 'throttle'] as const).map((type) => (
          <Button key={type} icon={KINDS[type].icon} onClick={() => begin(KINDS[type].blank)}>
            {KINDS[type].title}
          </Button>
        ))}
      </div>
    </EmptyState>
  );
}

function Workspace({ rules }: RulesState): ReactNode {
  const { open } = useEditing();
  const drafted = useDrafts(
    useShallow((drafts) => Object.keys(drafts).flatMap((key) => /^rule:(.*)/.exec(key)?.[1] ?? [])),
  );
  const pauses = usePauses() ?? [];
  const unsaved = drafted.filter((id) => !rules.some((one) => one.id === id));
  const ids = [...unsaved, ...rules.map(({ id }) => id)];
  // When what was open has gone, the next paused message takes its place, or else the first rule.
  const ruleId = ids.find((id) => id === open) ?? (pauses.length ? undefined : ids[0]);
  const pause = ruleId
    ? undefined
    : (pauses.find(({ id }) => id === open) ?? pauses.find(({ gone }) => !gone) ?? pauses[0]);
  if (!ruleId && !pause) return <NoRules />;
  return (
    <Split
      id="rules"
      label="the list of rules"
      defaultSize={0.36}
      min={260}
      minRest={380}
      first={
        <div className={styles.side}>
          <PauseQueue pauses={pauses} open={pause?.id} />
          <RuleList rules={rules} unsaved={unsaved} open={ruleId} />
        </div>
      }
      second={pause ? <PauseEditor key={pause.id} pause={pause} /> : ruleId && <RuleEditor key={ruleId} id={ruleId} />}
    />
  );
}

export function RulesScreen(): ReactNode {
  const state = useRules();
  if (!state) return <Loading />;
  const { file } = state;
  return (
    <div className="pane">
      <Header {...state} />
      {file && (
        <Banner flush tone={file.problem ? 'danger' : 'info'}>
          {file.problem ??
            `These rules come from ${file.path}. Edits made here last until it changes or Tapline quits.`}
        </Banner>
      )}
      {state.strict && <VerificationNotice />}
      <Workspace {...state} />
    </div>
  );
}

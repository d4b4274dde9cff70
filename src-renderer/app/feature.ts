import type { LucideIcon } from 'lucide-react';
import type { ComponentType } from 'react';
import type { Row } from '../../src-shared/api/traffic.ts';
import type { Exchange } from '../../src-shared/model/index.ts';

/** What a folder adds to the inspector. Each exports one as the default of its `feature.tsx`. */
export interface InspectorFeature {
  /** Its place among the others, wherever their parts are listed together. */
  order: number;
  screen?: Screen;
  commands?: Command[];
  /** Commands that depend on the moment, asked for whenever a key is pressed or the palette opens. */
  commandsNow?(): Command[];
  /** Keys that its components handle themselves, for the list of shortcuts. */
  keys?: KeyHint[];
  rowActions?: RowAction[];
  settings?: SettingsSection[];
  /** Shown at the start of the traffic screen's top bar. */
  TopBar?: ComponentType;
  /** Shown after the proxy's address, in the status bar of every screen. */
  StatusItem?: ComponentType;
  /** Shown beside or under the traffic list, for the current row. */
  RowDetails?: ComponentType<{ capture: string; id: number; onClose(): void }>;
  /** Shown above the traffic list, for something that needs attention. */
  Banner?: ComponentType;
  /** Shown under a failure in the details, for what can be done about it. */
  FailureActions?: ComponentType<{ exchange: Exchange }>;
  /** Always mounted, for prompts, dialogs and subscriptions. */
  Overlay?: ComponentType;
}

export type ScreenId = 'traffic' | 'compose' | 'rules' | 'insights' | 'devices' | 'settings';

export interface Screen {
  id: ScreenId;
  title: string;
  icon: LucideIcon;
  Component: ComponentType;
  /** Shown in the status bar while this is the current screen. */
  Status?: ComponentType;
  /** A count for the rail, of things that wait for the user. */
  useBadge?(): number;
}

/** An entry of the command palette. The desktop menus run commands by their id. */
export interface Command {
  id: string;
  title: string;
  group: string;
  /** As `Mod+Shift+K`, where `Mod` is Command on macOS and Control elsewhere. */
  shortcut?: string;
  /** Other shortcuts that users will try. They work, and are not listed. */
  alsoKeys?: string[];
  /** Offers it, and hears its shortcut, on this screen only. */
  screen?: ScreenId;
  when?(): boolean;
  /** A failure is reported in a toast. */
  run(): unknown;
}

export type KeyHint = Required<Pick<Command, 'title' | 'group' | 'shortcut'>>;

/** What a row action acts on: the row under the pointer, and every selected id. */
export interface RowTarget {
  capture: string;
  row: Row;
  ids: number[];
}

export type RowSection = 'send' | 'share' | 'rules' | 'host' | 'narrow' | 'mark' | 'delete';

/** An entry of the list's context menu, also offered in the palette while rows are selected. */
export interface RowAction {
  id: string;
  title: string;
  /** A title for these rows, in place of the general one. */
  titleFor?(target: RowTarget): string;
  /** Actions with the same `section` stand together between separators. It is `send` unless given. */
  section?: RowSection;
  /** Actions with the same `submenu` are gathered under that title. */
  submenu?: string;
  icon?: LucideIcon;
  /** A CSS colour, shown as a dot in place of an icon. */
  swatch?: string;
  shortcut?: string;
  when?(target: RowTarget): boolean;
  run(target: RowTarget): unknown;
}

export interface SettingsSection {
  id: string;
  title: string;
  Component: ComponentType;
}

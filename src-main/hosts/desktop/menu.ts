import type { MenuItemConstructorOptions as Item } from 'electron';
import type { MenuCommand } from '../../../src-shared/transport/desktop.ts';

type MenuName = 'File' | 'Traffic' | 'View' | 'Tools' | 'Help';
type Group = [title: string, items: Item[]];

/** A command goes into the first menu that claims its id, and otherwise into Tools. */
const CLAIMS: [MenuName, RegExp][] = [
  ['Help', /^app\.shortcuts$/],
  ['Traffic', /^(traffic\.|app\.port$)/],
  ['File', /^capture\./],
  ['View', /^(app|screen)\./],
];

/** These only pick a tab, and are left to the command palette. */
const UNLISTED = /^(details|settings)\./;

/** In Tools, a group with more commands than this is a submenu, so that the menu fits a laptop's screen. */
const MOST_INLINE = 2;

export interface MenuActions {
  run(id: string): void;
  openInBrowser(): void;
  showDataFolder(): void;
  checkInstallation(): void;
  /** Only the packaged app has this: a clone and an npm install bring the command themselves. */
  installCommand?(): void;
}

const SEPARATOR: Item = { type: 'separator' };

const menuOf = ({ id }: MenuCommand): MenuName => CLAIMS.find(([, ids]) => ids.test(id))?.[0] ?? 'Tools';

function itemFor({ id, title, shortcut }: MenuCommand, actions: MenuActions): Item {
  // macOS acts on every accelerator that it shows, and a bare key would be taken from text boxes.
  const accelerator = shortcut?.startsWith('Mod+')
    ? shortcut.replace('Mod', 'CmdOrCtrl').replace('Arrow', '')
    : undefined;
  return {
    id,
    label: title.replaceAll('&', '&&'),
    accelerator,
    registerAccelerator: false,
    click: () => actions.run(id),
  };
}

const joined = (...sections: Item[][]): Item[] =>
  sections
    .filter((section) => section.length > 0)
    .flatMap((section, index) => (index ? [SEPARATOR, ...section] : section));

const folded = (groups: Group[]): Item[][] => [
  groups.flatMap(([label, submenu]) => (submenu.length > MOST_INLINE ? [{ label, submenu }] : [])),
  groups.flatMap(([, items]) => (items.length > MOST_INLINE ? [] : items)),
];

/** The native menus. Titles and shortcuts are the inspector's own, so the two cannot disagree. */
export function menuTemplate(commands: MenuCommand[], actions: MenuActions, platform: string): Item[] {
  const mac = platform === 'darwin';
  function menu(name: MenuName, ...fixed: Item[][]): Item[] {
    const own = commands.filter((command) => !UNLISTED.test(command.id) && menuOf(command) === name);
    const groups = [...new Set(own.map(({ group }) => group))].map(
      (group): Group => [
        group,
        own.filter((command) => command.group === group).map((command) => itemFor(command, actions)),
      ],
    );
    const submenu = joined(...(name === 'Tools' ? folded(groups) : groups.map(([, items]) => items)), ...fixed);
    return submenu.length > 0 ? [{ label: name, submenu, ...(name === 'Help' && { role: 'help' }) }] : [];
  }
  const onMac = (item: Item): Item[] => (mac ? [item] : []);
  return [
    ...onMac({ role: 'appMenu' }),
    ...menu(
      'File',
      [{ label: 'Show the data folder', click: actions.showDataFolder }],
      [{ role: mac ? 'close' : 'quit' }],
    ),
    { role: 'editMenu' },
    ...menu(
      'View',
      [{ role: 'resetZoom' }, { role: 'zoomIn' }, { role: 'zoomOut' }, { role: 'togglefullscreen' }],
      [
        { id: 'open-in-browser', label: 'Open in a browser', click: actions.openInBrowser },
        { role: 'reload' },
        { role: 'toggleDevTools' },
      ],
    ),
    ...menu('Traffic'),
    ...menu('Tools'),
    ...onMac({ role: 'windowMenu' }),
    ...menu(
      'Help',
      [
        { id: 'doctor', label: 'Check this installation…', click: actions.checkInstallation },
        {
          id: 'install-command',
          label: 'Install the tapline command…',
          click: actions.installCommand,
          visible: Boolean(actions.installCommand),
        },
      ],
      mac ? [] : [{ role: 'about' }],
    ),
  ];
}

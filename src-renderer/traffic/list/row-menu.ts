import type { Command, RowAction, RowSection, RowTarget } from '../../app/feature.ts';
import { gather } from '../../app/registry.ts';
import type { MenuAction, MenuItem } from '../../ui/index.ts';
import { currentTarget } from './selecting.ts';

/** The menu's sections, with what is done most at the top. */
const SECTIONS: RowSection[] = ['send', 'share', 'rules', 'host', 'narrow', 'mark', 'delete'];

export const actionsFor = (target: RowTarget): RowAction[] =>
  gather((feature) => feature.rowActions).filter((action) => action.when?.(target) ?? true);

function actionGroups(target: RowTarget): RowAction[][] {
  const actions = actionsFor(target);
  const groups = SECTIONS.map((name) => actions.filter(({ section = 'send' }) => section === name));
  return groups.filter((group) => group.length > 0);
}

const titleOf = (action: RowAction, target: RowTarget) => action.titleFor?.(target) ?? action.title;

function itemsOf(actions: RowAction[], target: RowTarget): MenuItem[] {
  const item = (action: RowAction): MenuAction => ({
    ...action,
    title: titleOf(action, target),
    run: () => action.run(target),
  });
  return actions.flatMap((action): MenuItem[] => {
    if (!action.submenu) return [item(action)];
    const members = actions.filter(({ submenu }) => submenu === action.submenu);
    return members[0] === action ? [{ title: action.submenu, items: members.map(item) }] : [];
  });
}

export function rowMenu(target: RowTarget): MenuItem[] {
  return actionGroups(target)
    .flatMap((actions): MenuItem[] => ['separator', ...itemsOf(actions, target)])
    .slice(1);
}

/** The same actions for the palette and the keyboard, while rows are selected. */
export function rowCommands(): Command[] {
  const target = currentTarget();
  if (!target) return [];
  return actionGroups(target)
    .flat()
    .map((action) => ({
      id: action.id,
      title: [action.submenu, titleOf(action, target)].filter(Boolean).join(': '),
      group: 'Selection',
      shortcut: action.shortcut,
      screen: 'traffic',
      run: () => action.run(target),
    }));
}

import { Eye, Pencil, Trash2 } from 'lucide-react';
import { attempt, type DataColumn, IconButton } from '../ui/index.ts';

interface RowButtons<Item> {
  /** Follows the verb in each button's label. */
  name(item: Item): string;
  view?(item: Item): void;
  edit?(item: Item): void;
  remove(item: Item): Promise<unknown>;
}

/** A table's last column. */
export function rowButtons<Item>({ name, view, edit, remove }: RowButtons<Item>): DataColumn<Item> {
  return {
    title: 'Actions',
    hideTitle: true,
    align: 'end',
    width: 76,
    cell: (item) => (
      <span className="inline">
        {view && <IconButton icon={Eye} label={`View ${name(item)}`} onClick={() => view(item)} />}
        {edit && <IconButton icon={Pencil} label={`Edit ${name(item)}`} onClick={() => edit(item)} />}
        <IconButton icon={Trash2} label={`Remove ${name(item)}`} onClick={() => attempt(remove(item))} />
      </span>
    ),
  };
}

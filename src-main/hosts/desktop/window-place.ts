import { join } from 'node:path';
import { type BrowserWindow, type Rectangle, screen } from 'electron';
import { z } from 'zod';
import { VersionedFile } from '../../base/files/versioned-file.ts';
import { warn } from '../cli/terminal.ts';

const FIRST_SIZE = { width: 1360, height: 860 };

const schema = z.object({
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int().positive(), height: z.int().positive() }).optional(),
  maximized: z.boolean().default(false),
});

/** Where the window was, kept from one run to the next. */
export class WindowPlace {
  readonly #file: VersionedFile<z.infer<typeof schema>>;

  constructor(dataDir: string) {
    this.#file = new VersionedFile(join(dataDir, 'window.json'), { name: 'window', schema, migrations: [] }, warn);
  }

  get maximized(): boolean {
    return this.#file.value.maximized;
  }

  /** The saved bounds, moved and shrunk onto a display that is there now. */
  get bounds(): Partial<Rectangle> {
    const saved = this.#file.value.bounds;
    const area = (saved ? screen.getDisplayMatching(saved) : screen.getPrimaryDisplay()).workArea;
    const width = Math.min((saved ?? FIRST_SIZE).width, area.width);
    const height = Math.min((saved ?? FIRST_SIZE).height, area.height);
    if (!saved) return { width, height };
    const x = Math.max(area.x, Math.min(saved.x, area.x + area.width - width));
    const y = Math.max(area.y, Math.min(saved.y, area.y + area.height - height));
    return { x, y, width, height };
  }

  remember(window: BrowserWindow): void {
    this.#file.save({ bounds: window.getNormalBounds(), maximized: window.isMaximized() });
  }
}

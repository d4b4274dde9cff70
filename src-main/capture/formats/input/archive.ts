import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import yauzl, { type Options, type Entry as ZipEntry, type ZipFile } from 'yauzl';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { entryTooLarge, MAX_ENTRY_BYTES, MAX_UNPACKED_BYTES, unpacksTooLarge } from './limits.ts';

const openZip = promisify<string, Options, ZipFile>(yauzl.open);

/** A ZIP file. Its members are only ever read into memory, so their names cannot lead anywhere on disk. */
export class Archive {
  private readonly members = new Map<string, ZipEntry>();
  private total = 0;
  private done = 0;

  private constructor(private readonly zip: ZipFile) {}

  static async open(path: string): Promise<Archive> {
    let archive: Archive | undefined;
    try {
      archive = new Archive(await openZip(path, { lazyEntries: true, autoClose: false, decodeStrings: false }));
      await archive.readDirectory();
      return archive;
    } catch (error) {
      archive?.close();
      if (error instanceof UserError) throw error;
      throw new UserError(`it is a ZIP archive that is damaged or cut short (${messageOf(error)})`, 'damaged');
    }
  }

  get names(): string[] {
    return [...this.members.keys()];
  }

  /** The share of the unpacked size that has been read. */
  get progress(): number {
    return Math.min(1, this.done / (this.total || 1));
  }

  async *chunks(name: string): AsyncGenerator<Buffer> {
    const member = this.members.get(name);
    if (!member) return;
    const stream = await new Promise<Readable>((resolve, reject) =>
      this.zip.openReadStream(member, (error, opened) => (error ? reject(error) : resolve(opened))),
    );
    for await (const chunk of stream) {
      this.done += chunk.length;
      yield chunk;
    }
  }

  /** A whole member, or nothing if there is none of that name. */
  async read(name: string | undefined): Promise<Buffer | undefined> {
    const member = name === undefined ? undefined : this.members.get(name);
    if (name === undefined || !member) return undefined;
    if (member.uncompressedSize > MAX_ENTRY_BYTES) throw entryTooLarge();
    const parts: Buffer[] = [];
    for await (const chunk of this.chunks(name)) parts.push(chunk);
    return Buffer.concat(parts);
  }

  /** The members whose names match, by the pattern's first group, a number, and then by its second. */
  numbered(pattern: RegExp): Map<string, string>[] {
    const groups = new Map<number, Map<string, string>>();
    for (const name of this.members.keys()) {
      const [, number, role] = pattern.exec(name) ?? [];
      if (!number || !role) continue;
      groups.set(Number(number), (groups.get(Number(number)) ?? new Map()).set(role.toLowerCase(), name));
    }
    return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group);
  }

  close(): void {
    this.zip.close();
  }

  /** yauzl holds each member to the size that the directory gives it, so the limit can be checked here. */
  private readDirectory(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.zip.on('error', reject).on('end', resolve);
      this.zip.on('entry', (member: ZipEntry) => {
        this.total += member.uncompressedSize;
        if (this.total > MAX_UNPACKED_BYTES) return reject(unpacksTooLarge());
        if (member.isEncrypted()) {
          return reject(new UserError('it is protected by a password. Save it again without one', 'encrypted'));
        }
        const name = String(member.fileName).replaceAll('\\', '/');
        if (!name.startsWith('__MACOSX/')) this.members.set(name, member);
        this.zip.readEntry();
      });
      this.zip.readEntry();
    });
  }
}

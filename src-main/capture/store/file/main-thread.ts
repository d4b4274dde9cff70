// For a module of the main thread to import before it starts workers that open captures.

// Workers inherit the folder for migrated copies from the thread that chose it.
import '../../../base/files/temporary-folder.ts';

// On Windows, the exit of the last worker that loaded libsql unloads it under its own running threads, which crashes
// the process. Loaded here, it stays. If it cannot be loaded, the worker that needs it says so.
import('libsql').catch(() => {});

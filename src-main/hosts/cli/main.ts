#!/usr/bin/env node
import { CommanderError } from 'commander';
import { createProgram } from './program.ts';
import { describeError, exitWithReader, warn } from './terminal.ts';

const BAD_USAGE = 2;

exitWithReader();
createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 1 ? BAD_USAGE : error.exitCode;
    } else {
      warn(describeError(error));
      process.stderr.write('', () => process.exit(1));
    }
  });

import { Command, CommanderError } from 'commander';

import { AbortError, ConvergenceError, InputError, messageOf } from '../errors.js';
import { VERSION } from '../package-info.js';
import { printableLines } from '../report/printable.js';
import type { CaseFlags } from './case-command.js';
import { compareCommand, type CompareFlags } from './compare-command.js';
import { fitCommand } from './fit-command.js';
import { examplesText, modelsText, schemaText } from './info-commands.js';
import { buildMpiCommand, isUnderMpi, onRanks, type Context } from './ranks.js';
import { interruption } from './signals.js';
import { runCommand, type RunFlags } from './run-command.js';
import {
  batchCommand,
  sweepCommand,
  workerCommand,
  type BatchFlags,
  type SweepFlags,
  type WorkerFlags,
} from './sweep-commands.js';
import { trainCommand, type TrainFlags } from './train-command.js';

const EXIT = { success: 0, other: 1, input: 2, convergence: 3, cancelled: 130 };

const THREADS = ['--threads <count>', 'the most threads to use (default: every core)'] as const;

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function program(context: Context): Command {
  const { signal } = context;
  const rheokin = new Command('rheokin')
    .description('Rheology from kinetic theory, with error bounds')
    .version(VERSION)
    .exitOverride();
  const commandOnCase = (name: string, description: string): Command =>
    rheokin
      .command(name)
      .description(description)
      .argument('<case>', 'a YAML or JSON file, or - for standard input')
      .option('--json', 'print the whole result as JSON instead of a table')
      .option('--set <path=value>', 'override a field, as in model.b=20; may be repeated', collect)
      .option(...THREADS);
  commandOnCase('run', 'run a case')
    .option(
      '--out <file>',
      'also write a .csv, .json, .svg, .html, .vtu, .pvd, .shear, .uext or .tts file; may be repeated',
      collect,
    )
    .option('--field <name>', 'a field to map in the picture of a plane flow; may be repeated', collect)
    .option('--view <xMin,xMax,yMin,yMax>', 'the part of a plane flow to show in the picture')
    .option('--checkpoint <file>', 'keep the progress in this file, and go on from what it has')
    .option('--checkpoint-every <seconds>', 'how often to save it (default: 60); Ctrl-C saves too')
    .action((casePath: string, flags: RunFlags) => runCommand(casePath, flags, context));
  commandOnCase(
    'compare',
    'run a case with other models or methods (default: every method), and compare them',
  )
    .option('--model <model>', 'a type such as fene-p, or a model in YAML; may be repeated', collect)
    .option('--method <method>', 'a type such as brownian, or a method in YAML; may be repeated', collect)
    .option('--variant <yaml>', 'any of name, model, method and tolerance together; may be repeated', collect)
    .option('--out <file>', 'also write a .json file or an .svg overlay; may be repeated', collect)
    .action((casePath: string, flags: CompareFlags) => compareCommand(casePath, flags, signal));
  const withQueue = (command: Command): Command =>
    command
      .option(
        '--queue <url>',
        'a Redis server, as redis://host:port, whose queue has the cases run by workers',
      )
      .option('--queue-name <name>', 'which of its queues (default: rheokin)');
  withQueue(commandOnCase('sweep', 'run a case for every combination of some values'))
    .requiredOption(
      '--vary <path=values>',
      'a list such as model.b=10,20, or flow.rate=log:0.01:100:41, or lin:...; may be repeated',
      collect,
    )
    .option(
      '--out <file>',
      'write a .jsonl, .csv or .svg file; a rerun skips what is done; may be repeated',
      collect,
    )
    .action((casePath: string, flags: SweepFlags) => sweepCommand(casePath, flags, context));
  withQueue(rheokin.command('batch'))
    .description('run a case from each line of JSON, and give a line for each')
    .argument('[cases]', 'a JSON Lines file, or - for standard input', '-')
    .option('--out <file>', 'write a .jsonl file instead of printing; a rerun skips what is done')
    .option(...THREADS)
    .action((path: string, flags: BatchFlags) => batchCommand(path, flags, context));
  withQueue(rheokin.command('worker'))
    .description('run the cases of a queue until stopped')
    .option('--files <folder>', 'the only folder whose files a case may name (default: none)')
    .option('--lease <seconds>', 'after so long a silence, its cases go to other workers', '30')
    .option(...THREADS)
    .action((flags: WorkerFlags) => workerCommand(flags, signal));
  commandOnCase('fit', 'fit parameters of a model to data files')
    .option(
      '--out <file>',
      'also write a .json, .csv, .svg or .html file, or the material as .yaml; may be repeated',
      collect,
    )
    .action((path: string, flags: CaseFlags) => fitCommand(path, flags, signal));
  commandOnCase('train', 'train a reduced model, which a case can then name as method.file')
    .requiredOption('--out <file>', 'the file to write')
    .action((path: string, flags: TrainFlags) => trainCommand(path, flags, signal));
  rheokin
    .command('models')
    .description('list the models, the methods that solve each, and the flows')
    .option('--json', 'print JSON instead of tables')
    .action(({ json = false }: { json?: boolean }) => {
      console.log(modelsText(json));
    });
  rheokin
    .command('examples')
    .description('list the example cases, or print one')
    .argument('[name]')
    .action(async (name: string | undefined) => {
      console.log(await examplesText(name));
    });
  rheokin
    .command('schema')
    .description('print the JSON Schema of a case, for editors')
    .action(() => {
      console.log(schemaText());
    });
  rheokin
    .command('build-mpi')
    .description('build the addon with which run, sweep and batch use the ranks of mpirun')
    .action(buildMpiCommand);
  return rheokin;
}

function exitCodeOf(error: unknown): number {
  if (error instanceof InputError) return EXIT.input;
  if (error instanceof ConvergenceError) return EXIT.convergence;
  return error instanceof AbortError ? EXIT.cancelled : EXIT.other;
}

function complain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.input;
  console.error(`rheokin: ${printableLines(messageOf(error))}`);
  return exitCodeOf(error);
}

/** Runs the command line, and returns the exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  // A reader that has had enough, such as `head`, must not stop the output files from being written.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    console.error(`rheokin: could not write to standard output: ${error.message}`);
    process.exitCode = EXIT.other;
  });
  const signal = interruption();
  const execute = (context: Context): Promise<number> =>
    program(context)
      .parseAsync(argv)
      .then(() => EXIT.success, complain);
  if (isUnderMpi() && argv[2] !== 'build-mpi') return onRanks(signal, execute).catch(complain);
  return execute({ signal, enlist: () => Promise.resolve(false) });
}

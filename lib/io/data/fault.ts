/** Something wrong with a data file. `readData` reports it as an InputError under the file's path. */
export class DataFault extends Error {
  constructor(problem: string, line?: number) {
    super(line === undefined ? problem : `line ${line}: ${problem}`);
  }
}

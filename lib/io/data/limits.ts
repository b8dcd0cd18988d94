/** A data file beyond these is refused. docs/data-files.md lists them. */
export const DATA_LIMITS = {
  fileBytes: 256 * 2 ** 20,
  /** The parts of a workbook, together. */
  unpackedBytes: 256 * 2 ** 20,
  rows: 4_000_000,
  columns: 1000,
  cells: 40_000_000,
  tables: 1000,
  /** Rows of text above, within or below one table. */
  textRows: 5000,
  rowCharacters: 2 ** 20,
} as const;

export const inMebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;
